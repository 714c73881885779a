#![cfg_attr(feature = "libfuzzer", no_main)]

devs_fuzz::target!(devs_fuzz::changes);
