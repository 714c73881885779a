//! Writes a declaration that may be broken: whole as a tree, and as rows as far as the tables hold it.

use std::collections::HashMap;

use devs_tools::markup::Element;
use rusqlite::Connection;

use super::rows;
use super::tables::Table;
use crate::address::Key;
use crate::error::Result;

pub(super) fn write(
    connection: &Connection,
    trees: &mut HashMap<i64, Element>,
    id: i64,
    old: Option<&Key>,
    new: Option<(&Key, &Element)>,
) -> Result {
    if let Some(key) = old {
        rows::delete(connection, Table::root(key.space), id)?;
        trees.remove(&id);
    }
    if let Some((key, declaration)) = new {
        insert(connection, Table::root(key.space), &[("id", id)], declaration)?;
        trees.insert(id, declaration.clone());
    }
    Ok(())
}

fn insert(connection: &Connection, table: &Table, link: &[(&str, i64)], element: &Element) -> Result {
    // The row of an instance needs a top model, which its document may lack.
    let mut row = Element::new(&element.tag).with("top", "");
    element.attributes.iter().for_each(|(name, value)| row.set(name, value.trim()));
    rows::insert(connection, table, link, &row)?;
    let id = connection.last_insert_rowid();
    for (child, position) in element.children.iter().zip(0..) {
        if let Some((part, owner)) = table.part(&child.tag) {
            // A child that a constraint refuses, such as the second of one name, has no row.
            let _ = insert(connection, part, &[(owner, id), ("position", position)], child);
        }
    }
    Ok(())
}
