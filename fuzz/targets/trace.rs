#![cfg_attr(feature = "libfuzzer", no_main)]

/// The reader of `devs plot` is part of the command, so its source is compiled here again.
#[path = "../../devs-command/src/plot"]
#[allow(dead_code, reason = "the command uses the rest")]
mod plot {
    pub mod read;
    pub mod subject;
}

/// A trace is read to its end with times that run forwards, or refused by name.
fn trace(bytes: &[u8]) {
    let file = tempfile::Builder::new().prefix("trace").tempfile().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let mut latest = 0.0;
    let outcome = plot::read::read(file.path(), &mut |time, _| {
        assert!(time.is_finite() && time >= latest, "{time} follows {latest}");
        latest = time;
    });
    if let Err(error) = outcome {
        assert!(format!("{error:#}").contains(&*file.path().to_string_lossy()), "{error:#}");
    }
}

parser_fuzz::target!(trace);
