#![cfg_attr(feature = "libfuzzer", no_main)]

parser_fuzz::target!(parser_fuzz::pattern);
