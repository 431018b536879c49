//! What surrounds the body of a checkpoint: signature, version and length before it, its checksum after.

use std::io::Read;

use super::CheckpointError;

pub(super) const SIGNATURE: &[u8] = b"boxset checkpoint\n";
/// Each version only adds to the one before, so one reader serves all.
const VERSION: u32 = 3;

pub(super) fn seal(body: &[u8]) -> Vec<u8> {
    let length = body.len() as u64;
    let checksum = crc32fast::hash(body);
    [SIGNATURE, &VERSION.to_le_bytes(), &length.to_le_bytes(), body, &checksum.to_le_bytes()].concat()
}

/// The body. Memory grows with the bytes that arrive, not with the length that they claim.
pub(super) fn unseal(mut source: impl Read) -> Result<Vec<u8>, CheckpointError> {
    let mut take = |count: u64| {
        let mut bytes = vec![];
        source.by_ref().take(count).read_to_end(&mut bytes).map(|_| bytes)
    };
    if !SIGNATURE.starts_with(&take(SIGNATURE.len() as u64)?) {
        return Err(CheckpointError::NotACheckpoint);
    }
    match u32::from_le_bytes(take(4)?.try_into().or(Err(CheckpointError::Truncated))?) {
        0 => return Err(CheckpointError::Altered),
        1..=VERSION => {}
        version => return Err(CheckpointError::Newer { version }),
    }
    let length = u64::from_le_bytes(take(8)?.try_into().or(Err(CheckpointError::Truncated))?);
    // One byte more shows whether anything follows.
    let mut rest = take(length.saturating_add(4 + 1))?;
    let (body, checksum) = rest.split_last_chunk().ok_or(CheckpointError::Truncated)?;
    let found = body.len();
    match (crc32fast::hash(body) == u32::from_le_bytes(*checksum), (found as u64).cmp(&length)) {
        (true, std::cmp::Ordering::Equal) => {
            rest.truncate(found);
            Ok(rest)
        }
        (false, std::cmp::Ordering::Less) => Err(CheckpointError::Truncated),
        _ => Err(CheckpointError::Altered),
    }
}
