//! Import and export, and the database as SQL sees it.

use devs_repository::__private::{ErrorKind, Import, Repository};
use devs_tools::markup::{Bundle, Element};
use rusqlite::Connection;

use crate::{Base, add, delete, has, rename, shop_file};

/// XML gives the order of attributes no meaning.
fn sorted(mut element: Element) -> Element {
    element.attributes.sort();
    Element { children: element.children.into_iter().map(sorted).collect(), ..element }
}

#[test]
fn export_gives_back_what_was_imported() {
    let (root, side_files) = Bundle::read(shop_file()).unwrap().flatten().unwrap();
    let mut base = Base::shop();
    for name in ["shop", "Shop"] {
        let document = base.0.export(name).unwrap();
        assert_eq!(sorted(document.root), sorted(root.clone()));
        assert_eq!(document.side_files[0].text, side_files[0].text);
    }
    has(&base.text("shop"), &["<!-- One at a time. -->", "<!-- Every way"]);
    assert!(base.0.import(shop_file(), &Import::default()).unwrap().change.is_none());
}

#[test]
fn a_template_takes_along_what_it_needs_and_no_more() {
    let mut base = Base::shop();
    let text = base.text("Clerk");
    has(&text, &["top=\"Clerk\" resolution=\"1e-6\"", "<enum name=\"Size\">", "fn price"]);
    assert!(!text.contains("Customer") && !text.contains("Rush") && base.errors("Clerk").is_empty());
}

#[test]
fn a_clash_is_refused_with_its_differences_unless_told_to_replace() {
    let mut base = Base::shop();
    let other = |default: &str| {
        format!(
            r#"<devs version="1" top="Bill2"><atomic name="Bill2"/><atomic name="Manager">{default}</atomic></devs>"#
        )
    };
    let error = base.import(&other(r#"<state name="mood" type="u8"/>"#), false).unwrap_err();
    assert_eq!(error.kind, ErrorKind::Clash);
    has(&error.to_string(), &["Manager:", r#"- <state name="hired""#, r#"+ <state name="mood""#]);
    assert!(base.0.export("Bill2").is_err());
    base.import(&other(r#"<state name="mood" type="u8"/>"#), true).unwrap();
    has(&base.text("shop"), &["mood"]);

    let portless = r#"<devs version="1" top="Customer"><atomic name="Customer"/></devs>"#;
    has(
        &base.import(portless, true).unwrap_err().to_string(),
        &["Shop/couple:customer.order->counter.order"],
    );
}

#[test]
fn a_name_keeps_the_meaning_that_its_document_gave_it() {
    let mut base = Base::shop();
    let ready = r#"<devs version="1" top="A"><atomic name="A"><input name="in" type="Job"/></atomic></devs>"#;
    base.import(ready, false).unwrap();
    base.import(&ready.replace('A', "B").replace("<atomic", "<struct name=\"Job\"/><atomic"), false).unwrap();
    base.apply(rename("type:Job", "Task"));
    has(&base.text("B"), &["type=\"Task\""]);
    assert!(!base.text("A").contains("Task"));

    base.apply(add("", r#"<struct name="String"/>"#));
    base.import(&ready.replace('A', "C").replace("Job", "String"), false).unwrap();
    assert!(!base.text("C").contains("<struct"));

    let own_source = r#"<devs version="1" top="Source"><atomic name="Source"/></devs>"#;
    assert_eq!(base.import(own_source, false).unwrap_err().kind, ErrorKind::Clash);
    base.apply(delete("Shop/clock", false));
    base.import(own_source, false).unwrap();
}

#[test]
fn a_new_type_does_not_capture_one_of_rusts() {
    let mut base = Base::shop();
    base.apply(add("Manager", r#"<state name="notes" type="VecDeque&lt;String>"/>"#));
    for edit in [
        add("", r#"<struct name="String"/>"#),
        add("", r#"<struct name="VecDeque"/>"#),
        rename("Size", "String"),
    ] {
        has(&base.refusal(edit), &["Refused", "would take the place of Rust's type", "Manager: uses Rust's"]);
    }
    let own = r#"<devs version="1" top="A"><struct name="String"/>
        <atomic name="A"><input name="in" type="String"/></atomic></devs>"#;
    has(&base.import(own, false).unwrap_err().to_string(), &["Manager: uses Rust's `String`"]);

    base.apply(delete("Manager/notes", false));
    base.import(own, false).unwrap();
    base.apply(add("type:String", r#"<field name="length" type="u8"/>"#));
    base.apply(rename("type:String", "Rope"));
    base.0.undo(None).unwrap();
    has(&base.text("A"), &[r#"<struct name="String">"#, r#"type="String""#]);
}

fn column(connection: &Connection, query: &str) -> Vec<String> {
    let mut statement = connection.prepare(query).unwrap();
    statement.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
}

#[test]
fn sql_follows_foreign_keys_through_every_edit() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("models.db");
    let mut base = Base(Repository::create(&path).unwrap());
    base.0.import(shop_file(), &Import::default()).unwrap();
    for edit in [
        rename("Quick/output:bill", "due"),
        rename("Order", "Wish"),
        rename("Counter/clerk", "aide"),
        rename("Quick/idle", "free"),
    ] {
        base.apply(edit);
    }
    base.apply(add("Quick/free", r#"<on port="order" if="false" to="free"/>"#));
    base.0.undo(None).unwrap();

    let sql = Connection::open(&path).unwrap();
    let feeders = "SELECT template.name || '.' || port.name || ' as ' || component.name FROM coupling
        JOIN port ON port.id = source_port_id JOIN template ON template.id = port.template_id
        JOIN component ON component.id = source_component_id ORDER BY 1";
    assert_eq!(
        column(&sql, feeders),
        ["Counter.bill as counter", "Customer.order as customer", "Quick.due as aide"]
    );
    let variables = "SELECT name || ': ' || type FROM port_variable WHERE template = 'Slow' AND port = 'order' ORDER BY 1";
    assert_eq!(column(&sql, variables), ["id: u64", "size: Size"]);
    let unlinked = "SELECT 'coupling' FROM coupling WHERE source_port_id IS NULL OR target_port_id IS NULL
        UNION SELECT 'rule' FROM rule WHERE (port IS NULL) <> (port_id IS NULL) OR (next_phase IS NULL) <> (next_phase_id IS NULL)
        UNION SELECT 'step' FROM step WHERE (port IS NULL) <> (port_id IS NULL)
        UNION SELECT \"table\" FROM pragma_foreign_key_check";
    assert_eq!(column(&sql, unlinked), [""; 0]);
    sql.pragma_update(None, "foreign_keys", true).unwrap();
    assert!(sql.execute("DELETE FROM template WHERE name = 'Quick'", []).is_err());
}

#[test]
fn a_newer_or_foreign_database_is_refused_untouched() {
    let folder = tempfile::tempdir().unwrap();
    let (newer, foreign) = (folder.path().join("newer.db"), folder.path().join("foreign.db"));
    Repository::create(&newer).unwrap();
    Connection::open(&newer).unwrap().pragma_update(None, "user_version", 99).unwrap();
    Connection::open(&foreign).unwrap().execute("CREATE TABLE template (name)", []).unwrap();
    for (path, cause) in [(newer, "version 99"), (foreign, "not a model repository")] {
        let before = std::fs::read(&path).unwrap();
        has(&Repository::create(&path).err().unwrap().to_string(), &[cause]);
        assert!(std::fs::read(&path).unwrap() == before);
    }
}
