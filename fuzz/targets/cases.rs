#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    devs_fuzz::cases(bytes);
});
