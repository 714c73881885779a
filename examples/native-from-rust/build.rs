fn main() -> Result<(), devs_codegen::Error> {
    devs_codegen::Config::new().compile("peak.xml")
}
