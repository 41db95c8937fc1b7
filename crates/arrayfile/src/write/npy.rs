/// The header of version 1.0 for floats of `size` bytes, padded so that the samples start at a multiple of 64.
pub(super) fn header(shape: &[usize], size: usize) -> Vec<u8> {
    const PREFIX: usize = 10;
    let lengths: String = shape.iter().map(|len| format!("{len}, ")).collect();
    let dictionary = format!("{{'descr': '<f{size}', 'fortran_order': False, 'shape': ({}), }}", lengths.trim_end());
    let total = (PREFIX + dictionary.len() + 1).next_multiple_of(64);
    let mut header =
        [b"\x93NUMPY\x01\x00", &((total - PREFIX) as u16).to_le_bytes()[..], dictionary.as_bytes()].concat();
    header.resize(total - 1, b' ');
    header.push(b'\n');
    header
}
