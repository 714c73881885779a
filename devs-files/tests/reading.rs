//! Text in any encoding, and XML within its limits.

use std::io::{self, BufReader, Read};

use devs_files::{Decoder, MOST_BYTES, cdpp_events, decode, parse_xml, read_all, read_error};

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn streamed(bytes: &[u8], at_a_time: usize) -> Result<String, String> {
    let (mut text, source) = (String::new(), BufReader::with_capacity(at_a_time, bytes));
    Decoder::new(source, drop).read_to_string(&mut text).map_err(|error| read_error("f", &error))?;
    Ok(text)
}

fn refusal(xml: &str) -> String {
    parse_xml(xml).unwrap_err().remark(xml).at("f")
}

#[test]
fn every_encoding_gives_the_same_text_however_the_bytes_come() {
    let text = "a\nGröße €\n\nb\n";
    for bytes in [
        text.into(),
        format!("\u{feff}\u{feff}{text}").into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        utf16(&format!("\u{feff}{}", text.replace('\n', "\r\n")), u16::to_le_bytes),
        utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        b"a\nGr\xF6\xDFe \x80\n\nb\n".to_vec(),
    ] {
        assert_eq!(decode(&bytes).unwrap().text, text);
        for at_a_time in 1..6 {
            assert_eq!(streamed(&bytes, at_a_time).as_deref(), Ok(text), "{bytes:?}");
        }
    }
}

#[test]
fn a_declared_encoding_is_followed_and_a_guess_is_told() {
    let russian = b"<?xml version='1.0' encoding='windows-1251'?>\n<a>\xE4\xE0</a>";
    let declared = decode(russian).unwrap();
    assert!(declared.text.ends_with("<a>да</a>") && declared.warning.is_none());
    assert_eq!(streamed(russian, 1), Ok(declared.text));

    let guessed = decode(b"<?xml version='1.0' encoding='UTF-8'?>\n<a>\xE4</a>").unwrap();
    assert!(guessed.text.ends_with("<a>ä</a>"));
    let warning = guessed.warning.unwrap().at("f");
    assert!(
        warning.starts_with("f:2: the text is not UTF-8") && warning.contains("0xE4 is `ä`"),
        "{warning}"
    );

    let belied = decode("<?xml version='1.0' encoding='ISO-8859-1'?><a>ä</a>".as_bytes()).unwrap();
    assert!(belied.warning.unwrap().cause.contains("looks like UTF-8"));
}

#[test]
fn what_is_not_text_is_named_with_its_line() {
    for (bytes, expected) in [
        (&b"\xC3\xA4\n\n\xE4"[..], "f:3: the file begins as UTF-8, but"),
        (b"abc\nd\0e\n", "f:2: this is not text"),
        (b"PK\x03\x04", "f:1: this is a workbook"),
        (b"\xFF\xFE\0\0a\0\0\0", "f:1: the file is UTF-32"),
    ] {
        assert!(decode(bytes).unwrap_err().at("f").starts_with(expected), "{expected}");
        assert!(streamed(bytes, 2).unwrap_err().starts_with(expected), "{expected}");
    }
}

#[test]
fn an_empty_line_may_stand_above_the_declaration() {
    let text = decode(b"\r\n<?xml version='1.0'?>\r\n<a/>\x1A").unwrap().text;
    assert_eq!(text, "<?xml version='1.0'?>\n\n<a/>");
}

#[test]
fn a_file_or_a_line_without_end_is_refused() {
    assert!(read_all(io::repeat(b' ')).unwrap_err().to_string().contains("limit of 64 MiB"));
    assert_eq!(read_all(io::repeat(b' ').take(MOST_BYTES as u64)).unwrap().len(), MOST_BYTES);
    let mut endless = Decoder::new(BufReader::with_capacity(1 << 20, io::repeat(b'a')), drop);
    let error = io::copy(&mut endless, &mut io::sink()).unwrap_err();
    assert_eq!(read_error("f", &error), "f:1: this line is larger than the limit of 64 MiB");
}

#[test]
fn entities_expand_up_to_a_limit() {
    let document = |size, uses| {
        let (a, b, c) = ("x".repeat(size), "&a;".repeat(100), "&b;".repeat(uses));
        format!("<!DOCTYPE r [<!ENTITY b '{b}'><!ENTITY a \"{a}\">]>\n<r>{c}</r>")
    };
    assert_eq!(parse_xml(&document(10, 20)).unwrap().root_element().text().unwrap().len(), 20_000);
    assert!(
        refusal(&document(10_000, 20))
            .starts_with("f:2: the entities expand to more than the limit of 4 MiB")
    );
    assert!(refusal(&document(0, 100_000)).contains("entities expand"));
    // The parser takes the first of two declarations, and none in a comment.
    let disguised =
        document(10_000, 20).replace("[<", "[<!-- <!ENTITY a ''> --><").replace("]>", "<!ENTITY a ''>]>");
    assert!(refusal(&disguised).contains("entities expand"));
    assert!(refusal("<!DOCTYPE r [<!ENTITY a '&a;'>]><r>&a;</r>").contains("loop"));
}

#[test]
fn an_external_entity_is_never_read() {
    let manifest = concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.toml");
    let declared = format!("<!DOCTYPE r SYSTEM '{manifest}' [<!ENTITY e SYSTEM '{manifest}'>]>");
    assert!(parse_xml(&format!("{declared}<r/>")).is_ok());
    assert!(refusal(&format!("{declared}<r>&e;</r>")).starts_with("f:1: `&e;` is an external entity"));
}

#[test]
fn each_limit_on_shape_takes_its_number_and_no_more() {
    let listed =
        |count, item: &str| (0..count).map(|n: usize| item.replace('#', &n.to_string())).collect::<String>();
    type Shape<'a> = &'a dyn Fn(usize) -> String;
    let shapes: [(usize, &str, Shape); 4] = [
        (256, "levels", &|count| listed(count, "<a><!-- -->") + &listed(count, "</a>")),
        (256, "attributes", &|count| format!("<a{}/>", listed(count, "\na# = '>'"))),
        (64, "name space prefixes", &|count| format!("<a>{}</a>", listed(count, "<b xmlns:p#='u'/>"))),
        (256, "entities", &|count| format!("<!DOCTYPE a [{}]><a/>", listed(count, "<!ENTITY e# 'x'>"))),
    ];
    for (most, what, shape) in shapes {
        assert!(parse_xml(&shape(most)).is_ok(), "{what}");
        assert!(refusal(&shape(most + 1)).ends_with(&format!("the limit of {most} {what}")), "{what}");
    }
}

#[test]
fn rust_that_is_not_escaped_gets_a_hint_at_its_line() {
    for (code, hint) in [
        ("<do>if a < b {}\n</do>", "&lt;"),
        ("<do>if a<b {}\n</do>", "&lt;"),
        ("<do>if a <= 1 {}\n</do>", "&lt;"),
        ("<do if='a > 1'><!-- c -->let v: Vec<u8> = w;\n\n</do>", "&lt;"),
        ("<d:do xmlns:d='u'>n = 1 << 2;\n</d:do>", "&lt;"),
        ("<on if='a < b'/>", "&lt;"),
        ("<do>a && b\n</do>", "&amp;&amp;"),
        ("<on if='a && b'/>", "&amp;&amp;"),
        ("<do>f(&x);</do>", "&amp;"),
        ("<on if=\"a == \"b\"\"/>", "&quot;"),
        ("<on if=“a”/>", "plain `\"`"),
    ] {
        let said = refusal(&format!("<r><do>fine</do>\n{code}</r>"));
        assert!(said.starts_with("f:2: malformed XML") && said.contains(hint), "{code}: {said}");
        assert_eq!(said.contains("CDATA"), !code.starts_with("<on"), "{code}: {said}");
    }
    assert!(!refusal("<r><do>unclosed\n<send/></r>").contains("&lt;"));
}

#[test]
fn an_unclosed_element_is_traced_to_its_start() {
    let start = "<?xml version='1.0'?><r>\n<a b='/>'>\n<a/><a></a><!-- <a> -->\n";
    assert!(refusal(&format!("{start}</r>")).contains("`</r>` does not close `<a>` (opened on line 2)"));
    assert!(refusal(start).contains("the file ends inside `<a>` (opened on line 2)"));
}

#[test]
fn cdpp_events_are_in_seconds_and_in_order() {
    let text = "% start\n00:01:00:15 go ? % late\n\n0:0:10:100 0:0:11:0 In out 2.5\n1:0:0:0:0.5 go [1, 2]";
    let events = cdpp_events::parse(text).unwrap();
    let events: Vec<_> = events.iter().map(|event| (event.time, &*event.port, &*event.value)).collect();
    assert_eq!(events, [(10.1, "In", "2.5"), (60.015, "go", "NaN"), (3600.0005, "go", "[1,2]")]);
    assert!(
        cdpp_events::parse("\n0:0:1 in 1").unwrap_err().at("f").starts_with("f:2: `0:0:1` is not a time")
    );
}
