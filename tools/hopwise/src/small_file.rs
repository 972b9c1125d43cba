//! Reading a config or a key file, which a node may have to do again at any time.

use std::path::Path;

use hopwise_input::{InputError, read_regular_file};

const MAX_BYTES: usize = 256 << 10;

pub(crate) fn read(path: &Path) -> Result<String, InputError> {
    read_regular_file(path, MAX_BYTES)
}
