use devs_codegen::{Config, Error};

fn main() -> Result<(), Error> {
    let fault: Box<dyn std::error::Error> = Config::default().compile("absent.xml").unwrap_err().into();
    assert!(fault.to_string().contains("absent.xml"));
    Config::new().clone().out_dir(std::env::var("OUT_DIR").unwrap()).compile("lamp.xml")
}
