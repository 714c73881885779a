//! Compiles models in C and C++ from a build script, and tells Cargo to link them.

use std::path::Path;

/// For both languages. A fused multiply-add would make results depend on the optimiser.
const FLAGS: [&str; 2] = ["-ffp-contract=off", "-Werror=return-type"];

/// Mistakes that C would let through, to crash later.
const C_FLAGS: [&str; 3] =
    ["-Werror=implicit-function-declaration", "-Werror=incompatible-pointer-types", "-Werror=int-conversion"];

/// The compiler's own messages go to Cargo as warnings.
pub(crate) fn compile(folder: &Path, library: &str, units: &[impl AsRef<str>]) -> Result<(), String> {
    for (extension, language, package, variable) in [("c", "C", "gcc", "CC"), ("cpp", "C++", "g++", "CXX")] {
        let files = units.iter().map(|unit| folder.join(unit.as_ref()));
        let files: Vec<_> =
            files.filter(|file| file.extension().is_some_and(|end| end == extension)).collect();
        if files.is_empty() {
            continue;
        }
        let mut build = cc::Build::new();
        build.cpp(extension == "cpp").warnings(false).files(files);
        let compiler = build.try_get_compiler().map_err(|error| error.to_string())?;
        if let Err(error) = compiler.to_command().arg("--version").output() {
            return Err(format!(
                "cannot run the {language} compiler `{}`: {error}; install one (`apt-get install {package}` \
                 on Debian and Ubuntu), or name it in {variable}",
                compiler.path().display()
            ));
        }
        if !compiler.is_like_msvc() {
            build.flags(FLAGS.iter().chain(C_FLAGS.iter().filter(|_| extension == "c")));
        }
        let compiled = build.try_compile(&format!("{library}_{extension}"));
        compiled.map_err(|_| format!("the {language} of a model does not compile"))?;
    }
    Ok(())
}
