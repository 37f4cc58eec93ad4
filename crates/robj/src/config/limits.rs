//! What restoring and loading refuse to exceed.

/// Bounds on what a payload or a file may hold. The defaults are above what a server writes with
/// its own default settings. Lower them for input that you do not trust.
///
/// Whatever the limits, memory follows the bytes that really arrive and never a claimed length. LZF
/// can still expand those bytes 88 times, which is what the byte limits are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The longest string or packed list, after decompression. The default is 2 GiB; servers stop at
    /// 512 MiB and 1 GiB.
    pub max_string_bytes: u64,
    /// The most bytes of strings in one value, after decompression. The default is 1 TiB.
    pub max_value_bytes: u64,
    /// The most elements in one collection. The default is 2³² − 1, the server's own limit.
    pub max_elements: u32,
    /// The most databases with keys that a file may put in a `Db`. Each takes about 1 KiB, however
    /// little it holds. The default is 65,536; servers have 16 unless they are told otherwise.
    pub max_databases: u32,
}

impl Limits {
    pub(crate) const fn new() -> Self {
        Self {
            max_string_bytes: 2 << 30,
            max_value_bytes: 1 << 40,
            max_elements: u32::MAX,
            max_databases: 1 << 16,
        }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}
