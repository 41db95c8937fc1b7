//! Grey TIFF images and stacks. Plain pages are read in place; the library decodes the others, a strip or tile at a time.

use std::fs::File;
use std::io::BufReader;
use std::ops::Range;
use std::path::{Path, PathBuf};

use tiff::TiffError;
use tiff::decoder::ifd::Value;
use tiff::decoder::{ChunkType, Limits};
use tiff::tags::{ByteOrder, Tag};

use super::raw::Raw;
use super::sample::{Kind, NATIVE_IS_BIG, Sample};
use super::{Block, Reader, Stored, block_len, runs};
use crate::array::{Values, count, zeros};
use crate::{Cause, Spacing, Unit};

type Decoder = tiff::decoder::Decoder<BufReader<File>>;

/// None of LZW, deflate and PackBits can shrink data by more than this factor.
const MAX_RATIO: u64 = 4096;

struct Tiff {
    path: PathBuf,
    shape: Vec<usize>,
    pages: Vec<Page>,
}

#[derive(Clone, Copy)]
struct Page {
    shape: [usize; 2],
    sample: Sample,
    place: Place,
}

#[derive(Clone, Copy)]
enum Place {
    Plain { offset: u64 },
    Encoded { directory: usize, inverted: bool },
}

impl From<TiffError> for Failure {
    fn from(error: TiffError) -> Self {
        Self(match error {
            TiffError::IoError(error) => error.into(),
            TiffError::UnsupportedError(what) => Cause::unsupported(what),
            other => Cause::damaged(other),
        })
    }
}

/// Lets `?` convert the library's errors without making them a part of the public interface.
struct Failure(Cause);

impl From<Cause> for Failure {
    fn from(cause: Cause) -> Self {
        Self(cause)
    }
}

fn decoder(path: &Path) -> Result<Decoder, Failure> {
    let mut limits = Limits::default();
    // Strips are checked against the length of the file instead.
    limits.intermediate_buffer_size = usize::MAX;
    limits.ifd_value_size = 64 << 20;
    Ok(Decoder::new(BufReader::new(File::open(path).map_err(Cause::from)?))?.with_limits(limits))
}

pub(super) fn open(path: &Path) -> Result<Stored, Cause> {
    stack(path, path.metadata()?.len()).map_err(|failure| failure.0)
}

fn stack(path: &Path, file_len: u64) -> Result<Stored, Failure> {
    let mut decoder = decoder(path)?;
    let description = decoder.get_tag_ascii_string(Tag::ImageDescription).unwrap_or_default();
    let spacing = spacing(&mut decoder, &description);
    let mut pages = Vec::new();
    for directory in 0.. {
        // Bits 0 and 2 mark thumbnails and transparency masks.
        if decoder.find_tag_unsigned::<u32>(Tag::NewSubfileType)?.unwrap_or(0) & 0b101 == 0 {
            pages.push(page(&mut decoder, directory, file_len)?);
        }
        if !decoder.more_images() {
            break;
        }
        decoder.next_image()?;
    }
    let &first = pages.first().ok_or_else(|| Cause::Empty("the file has only thumbnails".into()))?;
    if let Some(other) = pages.iter().find(|page| page.shape != first.shape) {
        return Err(
            Cause::unsupported(format!("pages of different sizes, {:?} and {:?}", first.shape, other.shape)).into()
        );
    }
    let declared = declared_axes(&description, first.shape).unwrap_or_default();
    let promised = count(&declared)?;
    let shape = |leading: &[usize]| [leading, &first.shape].concat();
    let stored = match (&pages[..], first.place) {
        // Beyond 4 GB, ImageJ writes one directory, and the other pages right after the first.
        ([_], Place::Plain { offset }) => Raw::plain(path, offset, first.sample, shape(&declared)).checked()?,
        _ if promised > pages.len() => {
            return Err(Cause::damaged(format!("it describes {promised} pages and has {}", pages.len())).into());
        }
        _ => {
            let shape = if promised == pages.len() { shape(&declared) } else { shape(&[pages.len()]) };
            Stored::new(shape.clone(), Tiff { path: path.into(), shape, pages })
        }
    };
    Ok(Stored { spacing, ..calibrated(stored, &description)? })
}

/// Applies ImageJ's calibration of the values. That is how it stores signed 16-bit images.
fn calibrated(stored: Stored, description: &str) -> Result<Stored, Cause> {
    let Some(function) = imagej_value(description, "cf") else { return Ok(stored) };
    let number = |key| imagej_value(description, key)?.trim().parse().ok().filter(|number: &f64| number.is_finite());
    let ("0", Some(intercept), Some(slope)) = (function.trim(), number("c0"), number("c1")) else {
        return Err(Cause::unsupported("an ImageJ calibration other than a straight line; convert it to 32 bits"));
    };
    Ok(Stored { reader: Box::new(super::Calibrated { stored: stored.reader, slope, intercept }), ..stored })
}

fn page(decoder: &mut Decoder, directory: usize, file_len: u64) -> Result<Page, Failure> {
    let (columns, rows) = decoder.dimensions()?;
    let shape = [rows as usize, columns as usize];
    let mut tag = |tag, default| {
        decoder
            .find_tag_unsigned_vec::<u16>(tag)
            .map(|found| found.and_then(|all| all.first().copied()).unwrap_or(default))
    };
    let refuse = |what: &str| Failure(Cause::unsupported(format!("a TIFF with {what}")));
    let inverted = match (tag(Tag::PhotometricInterpretation, 1)?, tag(Tag::SamplesPerPixel, 1)?) {
        (photometric @ (0 | 1), 1) => photometric == 0,
        (0 | 1, channels) => return Err(refuse(&format!("{channels} channels (colour or alpha); save one channel"))),
        (3, _) => return Err(refuse("a colour palette; convert it to grey")),
        _ => return Err(refuse("colour; convert it to grey")),
    };
    let kind = match tag(Tag::SampleFormat, 1)? {
        1 => Kind::Unsigned,
        2 => Kind::Signed,
        3 => Kind::Float,
        5 | 6 => return Err(Cause::complex().into()),
        _ => return Err(refuse("samples of an undefined format")),
    };
    let compressed = match tag(Tag::Compression, 1)? {
        1 => false,
        5 | 8 | 32946 | 32773 => true,
        other => {
            let known = [(2..=4, "fax"), (6..=7, "JPEG"), (34712..=34712, "JPEG 2000"), (50000..=50000, "Zstandard")];
            let name = known.iter().find(|(codes, _)| codes.contains(&other)).map_or("unknown", |(_, name)| name);
            return Err(refuse(&format!("{name} compression ({other}); save it with none, LZW or deflate")));
        }
    };
    if tag(Tag::FillOrder, 1)? != 1 || tag(Tag::Unknown(32997), 1)? != 1 {
        return Err(refuse("reversed bits or an ImageDepth"));
    }
    let (bits, predicted) = (usize::from(tag(Tag::BitsPerSample, 1)?), tag(Tag::Predictor, 1)? != 1);
    let sample = |big_endian| {
        let sample = Sample::new(kind, bits / 8, big_endian).filter(|_| bits % 8 == 0);
        sample.ok_or_else(|| refuse(&format!("{bits}-bit samples; save it with 8, 16, 32 or 64 bits")))
    };
    let bytes = (count(&shape)? * sample(false)?.size()) as u64;

    let in_strips = decoder.get_chunk_type() == ChunkType::Strip;
    let offsets = decoder.get_tag_u64_vec(if in_strips { Tag::StripOffsets } else { Tag::TileOffsets })?;
    let lengths = decoder.get_tag_u64_vec(if in_strips { Tag::StripByteCounts } else { Tag::TileByteCounts })?;
    let ends = offsets.iter().zip(&lengths).map(|(offset, &len)| offset.saturating_add(len));
    Cause::check_holds(ends.max().unwrap_or(0), file_len)?;
    let held = lengths.iter().fold(0u64, |sum, &len| sum.saturating_add(len));
    Cause::check_holds(bytes, held.saturating_mul(if compressed { MAX_RATIO } else { 1 }))?;

    let strip_bytes = u64::from(decoder.chunk_dimensions().1).saturating_mul(bytes / u64::from(rows));
    let unbroken = offsets.windows(2).all(|pair| pair[0].checked_add(strip_bytes) == Some(pair[1]));
    if in_strips && unbroken && !compressed && !predicted {
        let sample = sample(decoder.byte_order() == ByteOrder::BigEndian)?;
        return Ok(Page { shape, sample, place: Place::Plain { offset: offsets[0] } });
    }
    if inverted && kind != Kind::Unsigned {
        return Err(refuse("compressed signed or float samples where white is zero; save it uncompressed"));
    }
    Ok(Page { shape, sample: sample(NATIVE_IS_BIG)?, place: Place::Encoded { directory, inverted } })
}

fn imagej_value<'a>(description: &'a str, key: &str) -> Option<&'a str> {
    description.strip_prefix("ImageJ=")?.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix('='))
}

/// The axes in front of the rows, as ImageJ or tifffile describe them.
fn declared_axes(description: &str, page: [usize; 2]) -> Option<Vec<usize>> {
    if let Some(rest) = description.strip_prefix("{\"shape\": [") {
        let shape: Vec<usize> =
            rest.split_once(']')?.0.split(',').map(|len| len.trim().parse().ok()).collect::<Option<_>>()?;
        return shape.strip_suffix(&page).map(<[_]>::to_vec);
    }
    let len = |key| imagej_value(description, key)?.trim().parse().ok().filter(|&len: &usize| len > 1);
    let (images, axes) =
        (len("images")?, ["frames", "slices", "channels"].into_iter().filter_map(len).collect::<Vec<_>>());
    Some(if count(&axes).ok() == Some(images) { axes } else { vec![images] })
}

fn spacing(decoder: &mut Decoder, description: &str) -> Option<Spacing> {
    let unit = match imagej_value(description, "unit").map(str::trim) {
        Some("" | "pixel" | "pixels") => return None,
        Some(name) => Unit::from_name(name),
        None if decoder.get_tag_u32(Tag::ResolutionUnit).ok()? == 3 => Some(Unit::Centimetre),
        // Dots per inch are a default for printing, not a calibration.
        None => return None,
    };
    let mut step = |tag| match decoder.get_tag(tag) {
        Ok(Value::Rational(pixels, length)) => Some(f64::from(length) / f64::from(pixels)),
        _ => None,
    };
    let slice = imagej_value(description, "spacing").and_then(|step| step.trim().parse().ok()).map(f64::abs);
    Some(Spacing { slice, row: step(Tag::YResolution)?, column: step(Tag::XResolution)?, unit })
}

impl Reader for Tiff {
    fn read(&self, block: &Block, out: Values<'_>) -> Result<(), Cause> {
        self.read_pages(block, out).map_err(|failure| failure.0)
    }
}

impl Tiff {
    fn read_pages(&self, block: &Block, mut out: Values<'_>) -> Result<(), Failure> {
        let (leading, area) = block.split_at(block.len() - 2);
        let (len, starts) = runs(&self.shape[..leading.len()], leading);
        let (mut decoder, mut current) = (decoder(&self.path)?, 0);
        for (index, page) in starts.flat_map(|start| &self.pages[start..][..len]).enumerate() {
            let out = out.part(index * block_len(area), block_len(area));
            match page.place {
                Place::Plain { offset } => {
                    Raw::plain(&self.path, offset, page.sample, page.shape.to_vec()).read(area, out)?
                }
                Place::Encoded { directory, inverted } => {
                    (current..directory).try_for_each(|_| decoder.next_image())?;
                    current = directory;
                    decode(&mut decoder, page, inverted, area, out)?;
                }
            }
        }
        Ok(())
    }
}

/// Decodes the strips or tiles of the current page that touch `area`.
fn decode(
    decoder: &mut Decoder,
    page: &Page,
    inverted: bool,
    area: &Block,
    mut out: Values<'_>,
) -> Result<(), Failure> {
    let (width, height) = decoder.chunk_dimensions();
    let (width, height, size) = (width as usize, height as usize, page.sample.size());
    let touched = |range: &Range<usize>, step: usize| range.start / step..range.end.div_ceil(step);
    let mut buffer = zeros(height.min(page.shape[0]) * width.min(page.shape[1]) * size)?;
    for (down, across) in
        touched(&area[0], height).flat_map(|down| touched(&area[1], width).map(move |across| (down, across)))
    {
        let (top, left) = (down * height, across * width);
        let stride = width.min(page.shape[1] - left);
        decoder.read_chunk_bytes((down * page.shape[1].div_ceil(width) + across) as u32, &mut buffer)?;
        if inverted {
            // The library makes black zero, but measurements are wanted as they were stored.
            buffer.iter_mut().for_each(|byte| *byte = !*byte);
        }
        let columns = area[1].start.max(left)..area[1].end.min(left + width);
        for row in area[0].start.max(top)..area[0].end.min(top + height) {
            let from = ((row - top) * stride + columns.start - left) * size;
            let to = (row - area[0].start) * area[1].len() + columns.start - area[1].start;
            page.sample.decode(&buffer[from..], None, out.part(to, columns.len()));
        }
    }
    Ok(())
}
