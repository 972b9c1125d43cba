//! Reading a config or a key file, which a node may have to do again at any time.

use std::path::Path;

use hopwise_sim::input::{InputError, read_text};

const MAX_BYTES: u64 = 256 << 10;

pub(crate) fn read(path: &Path) -> Result<String, InputError> {
    let cause = match path.metadata() {
        // A pipe can keep its reader waiting for ever, and has nothing for a reload.
        Ok(file) if !file.is_file() => "is not a regular file".to_owned(),
        Ok(file) if file.len() > MAX_BYTES => {
            format!("holds more than the limit of {} KiB", MAX_BYTES >> 10)
        }
        _ => return read_text(path),
    };
    Err(InputError::in_file(path, cause))
}
