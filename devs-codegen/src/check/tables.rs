//! Reads a `<table>`'s CSV file into the default of its parameter.

use std::io::Cursor;
use std::sync::mpsc;

use devs_files::cells::Sort;
use devs_files::table::{Column, rows_as_json};

use super::Checker;
use crate::document::{Data, DataMember, TableFile, Value};
use crate::resolve::types::Ty;

impl Checker<'_> {
    /// `ty` is the `Vec` of the rows, and the text of `default` is the link to the file.
    pub(super) fn table(&mut self, file: &TableFile, default: &Data, ty: &Ty) {
        let (symbols, link) = (self.symbols, &default.text);
        let row = match ty.arguments().first() {
            Some(Ty::Declared(name)) => symbols.data.get(name.as_str()).filter(|data| !data.is_enum),
            Some(Ty::Unknown) | None => return,
            Some(_) => None,
        };
        let Some(row) = row.filter(|row| !row.members.is_empty()) else {
            self.diagnostics
                .error(file.row_type.span, format!("the rows of a table cannot be `{}`", file.row_type))
                .help("declare a `<struct>` with a `<field>` for each column, and name that");
            return;
        };
        let Some((name, text)) = &file.content else { return };
        let columns: Vec<_> = row.members.iter().map(|field| self.column(field)).collect();
        let check = |column: usize, json: &str| {
            super::values::check_json(symbols, json, row.members[column].ty.ty.get())
        };
        let (sender, doubts) = mpsc::channel();
        let rows = rows_as_json(name, Box::new(Cursor::new(text.clone())), &columns, &check, move |doubt| {
            _ = sender.send(doubt)
        });
        for doubt in doubts.try_iter() {
            self.diagnostics.warning(link.span, doubt);
        }
        match rows {
            Ok(json) => _ = default.value.fill(Value::Rows(json)),
            Err(fault) => {
                _ = self.diagnostics.error(link.span, fault).related(row.name.span, "the type of its rows")
            }
        }
    }

    fn column(&self, field: &DataMember) -> Column {
        let (ty, is_optional) = match field.ty.ty.get() {
            Ty::Container("Option", inner) => (&inner[0], true),
            ty => (ty, false),
        };
        let sort = match ty {
            Ty::Scalar(name) => Sort::of_type(name),
            _ if self.symbols.is_distribution(ty) => Sort::Text,
            // A variant may be called `TRUE`.
            Ty::Declared(name) if self.symbols.data.get(name.as_str()).is_some_and(|data| data.is_enum) => {
                Sort::Text
            }
            _ => Sort::Any,
        };
        Column { name: field.name.value.clone(), sort, is_optional }
    }
}
