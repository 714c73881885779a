//! Mistakes that the compiler must report at the user's own tokens.
//!
//! After a change to a message, renew the expected ones with `TRYBUILD=overwrite`.

#[test]
fn mistakes_are_compile_errors() {
    trybuild::TestCases::new().compile_fail("tests/misuse/*.rs");
}
