//! Moves a declaration between its tree and its rows. What no table holds is left to `others`.

use std::collections::HashMap;

use devs_tools::markup::Element;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, Row, ToSql, params_from_iter};

use crate::error::{Error, Result};
use crate::store::tables::{TEXT, Table};

/// The rows that the elements of a tree came from.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ids {
    id: i64,
    children: Vec<Ids>,
}

impl Ids {
    /// Makes room for an element that is in `other_element`.
    pub(super) fn insert_gap(&mut self, parent: &[usize], position: usize) {
        parent
            .iter()
            .fold(self, |ids, &index| &mut ids.children[index])
            .children
            .insert(position, Self::default());
    }
}

fn column_list(table: &Table) -> String {
    table.columns().fold("kind, doc, comment".to_owned(), |list, (_, column)| format!("{list}, {column}"))
}

fn element(table: &Table, row: &Row, first: usize) -> rusqlite::Result<Element> {
    let text = |column: usize| -> rusqlite::Result<Option<String>> {
        match row.get_ref(first + column)? {
            ValueRef::Integer(number) => Ok(Some(number.to_string())),
            _ => row.get(first + column),
        }
    };
    let plain = |column| text(column).map(Option::unwrap_or_default);
    let mut element = Element { doc: plain(1)?, comment: plain(2)?, ..Element::new(plain(0)?) };
    for ((attribute, _), column) in table.columns().zip(3..) {
        match text(column)? {
            Some(value) if attribute == TEXT => element.text = value,
            value => element.attributes.extend(value.map(|value| (attribute.to_owned(), value))),
        }
    }
    Ok(element)
}

fn values<'a>(table: &Table, element: &'a Element) -> impl Iterator<Item = Option<&'a str>> + use<'a> {
    let given = |text: &'a str| Some(text).filter(|text| !text.is_empty());
    let own = table
        .columns()
        .map(move |(name, _)| if name == TEXT { given(&element.text) } else { element.untrimmed(name) });
    [given(&element.tag), given(&element.doc), given(&element.comment)].into_iter().chain(own)
}

pub(crate) fn load(connection: &Connection, table: &Table, id: i64) -> Result<(Element, Ids)> {
    let query = format!("SELECT {} FROM {} WHERE id = ?", column_list(table), table.name);
    let mut root = connection.prepare_cached(&query)?.query_row([id], |row| element(table, row, 0))?;
    let mut ids = load_children(connection, table, id, &mut root, 0)?;
    super::others::load(connection, id, &mut root, &mut ids)?;
    Ok((root, ids))
}

fn load_children(
    connection: &Connection,
    table: &Table,
    id: i64,
    parent: &mut Element,
    depth: usize,
) -> Result<Ids> {
    // These tables nest six deep; only rows written by hand can form a loop.
    if depth > 8 {
        return Err(Error::storage(format!("row {id} of the table `{}` contains itself", table.name)));
    }
    let mut children = Vec::new();
    for (part, owner) in table.parts() {
        let query =
            format!("SELECT position, id, {} FROM {} WHERE {owner} = ?", column_list(part), part.name);
        let read = |row: &Row| Ok((row.get::<_, i64>(0)?, row.get(1)?, part, element(part, row, 2)?));
        for child in connection.prepare_cached(&query)?.query_map([id], read)? {
            children.push(child?);
        }
    }
    children.sort_by_key(|&(position, ..)| position);
    let mut ids = Ids { id, children: Vec::new() };
    for (_, id, part, mut child) in children {
        ids.children.push(load_children(connection, part, id, &mut child, depth + 1)?);
        parent.children.push(child);
    }
    Ok(ids)
}

/// `link` is a declaration's id, or else a child's owner and position.
pub(crate) fn insert(
    connection: &Connection,
    table: &Table,
    link: &[(&str, i64)],
    element: &Element,
) -> Result {
    let columns = link.iter().fold(column_list(table), |list, (column, _)| format!("{list}, {column}"));
    let holes = vec!["?"; columns.split(',').count()].join(", ");
    let texts: Vec<_> = values(table, element).collect();
    let all = texts.iter().map(|text| text as &dyn ToSql).chain(link.iter().map(|(_, number)| number as _));
    let query = format!("INSERT INTO {} ({columns}) VALUES ({holes})", table.name);
    let id = connection.prepare_cached(&query)?.insert(params_from_iter(all))?;
    (0..element.children.len())
        .try_for_each(|position| insert_child(connection, table, id, element, position))
}

fn insert_child(
    connection: &Connection,
    table: &Table,
    id: i64,
    parent: &Element,
    position: usize,
) -> Result {
    let child = &parent.children[position];
    let Some((part, owner)) = table.part(&child.tag) else { return Ok(()) };
    insert(connection, part, &[(owner, id), ("position", position as i64)], child)
}

pub(crate) fn delete(connection: &Connection, table: &Table, id: i64) -> Result {
    connection.prepare_cached(&format!("DELETE FROM {} WHERE id = ?", table.name))?.execute([id])?;
    Ok(())
}

/// The same for a child before and after an edit that leaves its name alone.
fn identities(parent: &Element) -> Vec<(&str, &str, usize)> {
    let mut counts = HashMap::new();
    let numbered = parent.children.iter().map(|child| {
        let count = counts.entry((&child.tag, child.name())).and_modify(|count| *count += 1).or_insert(0);
        (child.tag.as_str(), child.name(), *count)
    });
    numbered.collect()
}

/// Writes only what differs, so that the rows which others refer to keep their ids.
pub(crate) fn update(
    connection: &Connection,
    table: &Table,
    (old, ids): (&Element, &Ids),
    new: &Element,
) -> Result {
    if !values(table, old).eq(values(table, new)) {
        // Assigning a name, even the same one, makes SQLite look at every row that refers to it.
        let columns = column_list(table);
        let all = columns.split(", ").zip(values(table, old).zip(values(table, new)));
        let (columns, changed): (Vec<_>, Vec<_>) = all
            .filter(|(_, (old, new))| old != new)
            .map(|(column, (_, new))| (format!("{column} = ?"), new))
            .unzip();
        let query = format!("UPDATE {} SET {} WHERE id = ?", table.name, columns.join(", "));
        let all = changed.iter().map(|value| value as &dyn ToSql).chain([&ids.id as &dyn ToSql]);
        connection.prepare_cached(&query)?.execute(params_from_iter(all))?;
    }
    if old.children == new.children {
        return Ok(());
    }
    let mut unmatched: HashMap<_, _> = identities(old).into_iter().zip(0..).collect();
    let matches: Vec<Option<usize>> =
        identities(new).iter().map(|identity| unmatched.remove(identity)).collect();
    for gone in unmatched.into_values() {
        if let Some((part, _)) = table.part(&old.children[gone].tag) {
            delete(connection, part, ids.children[gone].id)?;
        }
    }
    for (position, before) in matches.into_iter().enumerate() {
        let Some(before) = before else {
            insert_child(connection, table, ids.id, new, position)?;
            continue;
        };
        let Some((part, _)) = table.part(&old.children[before].tag) else { continue };
        let row = &ids.children[before];
        update(connection, part, (&old.children[before], row), &new.children[position])?;
        if before != position {
            let query = format!("UPDATE {} SET position = ? WHERE id = ?", part.name);
            connection.prepare_cached(&query)?.execute([position as i64, row.id])?;
        }
    }
    Ok(())
}
