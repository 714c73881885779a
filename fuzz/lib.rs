//! What the fuzz targets share.

#[path = "../tests/files/properties.rs"]
mod properties;

pub use properties::*;

/// Makes a program of a function of bytes. With the feature `libfuzzer` that is a fuzzer. Without
/// it, the program tries the files that its arguments name.
#[macro_export]
macro_rules! target {
    ($property:expr) => {
        #[cfg(feature = "libfuzzer")]
        libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
            $property(bytes);
        });

        #[cfg(not(feature = "libfuzzer"))]
        fn main() -> std::io::Result<()> {
            for path in std::env::args_os().skip(1) {
                $property(&std::fs::read(path)?);
            }
            Ok(())
        }
    };
}
