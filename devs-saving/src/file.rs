//! The file: a signature, the version, the length and the CRC-32 of the rest, and then the image in postcard.

use crate::image::Image;

/// As in PNG, the line ends show a transfer that took the file for text.
const SIGNATURE: &[u8; 12] = b"\x89devs-run\r\n\n";
const VERSION: u32 = 1;
const HEADER: usize = SIGNATURE.len() + 4 + 8 + 4;

pub fn write(image: &Image) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(HEADER + image.lines.len());
    bytes.resize(HEADER, 0);
    let mut bytes = postcard::to_extend(image, bytes).expect("an image is plain data of known lengths");
    let (header, rest) = bytes.split_at_mut(HEADER);
    let (length, checksum) = ((rest.len() as u64).to_le_bytes(), crc32fast::hash(rest).to_le_bytes());
    header.copy_from_slice(&[&SIGNATURE[..], &VERSION.to_le_bytes(), &length, &checksum].concat());
    bytes
}

pub fn read(bytes: &[u8]) -> Result<Image, String> {
    let cut = || format!("the saved run is cut short, after {} bytes", bytes.len());
    let rest = match bytes.strip_prefix(SIGNATURE) {
        Some(rest) => rest,
        None if bytes.is_empty() => return Err("this is empty, and not a saved run".to_owned()),
        None if SIGNATURE.starts_with(bytes) => return Err(cut()),
        None => return Err("this is not a saved run".to_owned()),
    };
    let (version, rest) = rest.split_first_chunk().ok_or_else(cut)?;
    let version = u32::from_le_bytes(*version);
    if version != VERSION {
        return Err(format!(
            "the saved run has version {version}; it is damaged, or needs a later release of devs"
        ));
    }
    let (length, rest) = rest.split_first_chunk().ok_or_else(cut)?;
    let (checksum, rest) = rest.split_first_chunk().ok_or_else(cut)?;
    let length = u64::from_le_bytes(*length);
    if (rest.len() as u64) < length {
        return Err(format!("{} of {}", cut(), length.saturating_add(HEADER as u64)));
    }
    if rest.len() as u64 > length || crc32fast::hash(rest) != u32::from_le_bytes(*checksum) {
        return Err("the saved run is damaged: its checksum is wrong".to_owned());
    }
    postcard::from_bytes(rest).map_err(|error| format!("the saved run is damaged: {error}"))
}
