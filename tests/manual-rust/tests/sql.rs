//! The SQL of the manual fits the repository's schema.

#[path = "../../manual/page.rs"]
mod page;

#[test]
fn the_queries_of_the_repository_page_compile() {
    let database = rusqlite::Connection::open_in_memory().unwrap();
    database.execute_batch(include_str!("../../../devs-repository/src/store/schema-1.sql")).unwrap();
    let mut queries = page::blocks(include_str!("../../../docs/repository.md"));
    queries.retain(|block| block.language == "sql");
    assert!(!queries.is_empty());
    for query in queries {
        database.prepare(&query.text).unwrap();
    }
}
