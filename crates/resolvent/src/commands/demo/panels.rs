/// The width of the picture on a terminal, in characters.
const COLUMNS: usize = 78;

/// Square images in rows, as one picture from 0 to 1.
pub struct Panels {
    side: usize,
    width: usize,
    values: Vec<f32>,
}

impl Panels {
    pub fn new(side: usize, per_row: usize) -> Self {
        Self { side, width: side * per_row, values: Vec::new() }
    }

    pub fn add_row(&mut self, images: &[&Vec<f32>], white: f32) {
        for line in 0..self.side {
            let pixels = images.iter().flat_map(|image| &image[line * self.side..][..self.side]);
            self.values.extend(pixels.map(|value| (value / white).clamp(0.0, 1.0)));
        }
    }

    pub fn shape(&self) -> [usize; 2] {
        [self.values.len() / self.width, self.width]
    }

    pub fn values(&self) -> &[f32] {
        &self.values
    }

    /// Half blocks in the 24 greys of a 256-colour terminal: two pixels to a character.
    pub fn for_terminal(&self) -> String {
        let grey = |row: usize, column: usize| {
            let [row, column] = [row, column].map(|index| (2 * index + 1) * self.width / (2 * COLUMNS));
            232 + (23.0 * self.values[row * self.width + column]).round() as u8
        };
        let line = |line: usize| {
            let cell = |column| {
                format!("\x1b[38;5;{}m\x1b[48;5;{}m\u{2580}", grey(2 * line, column), grey(2 * line + 1, column))
            };
            (0..COLUMNS).map(cell).collect::<String>() + "\x1b[0m"
        };
        (0..self.shape()[0] * COLUMNS / self.width / 2).map(line).collect::<Vec<_>>().join("\n")
    }
}
