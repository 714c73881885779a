//! The `key`, `key = value` and `key(a, b)` lists inside attributes.

use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{Attribute, Expr, ExprLit, Ident, Lit, Meta, Token};

use crate::errors::{Errors, hint};

enum Value {
    Flag,
    Expression(Box<Expr>),
    List(Vec<Ident>),
}

struct Entry {
    key: Ident,
    value: Value,
}

impl Parse for Entry {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let key = Ident::parse_any(input)?;
        let value = if input.parse::<Option<Token![=]>>()?.is_some() {
            Value::Expression(input.parse()?)
        } else if input.peek(syn::token::Paren) {
            let inside;
            syn::parenthesized!(inside in input);
            Value::List(inside.parse_terminated(Ident::parse, Token![,])?.into_iter().collect())
        } else {
            Value::Flag
        };
        Ok(Self { key, value })
    }
}

/// Options are taken out one by one; those that are left over are mistakes.
pub struct Options<'a> {
    entries: Vec<Entry>,
    asked: Vec<&'static str>,
    pub errors: &'a mut Errors,
}

pub fn is_devs(attribute: &Attribute) -> bool {
    attribute.path().is_ident("devs")
}

impl<'a> Options<'a> {
    pub fn of_devs(attributes: &[Attribute], errors: &'a mut Errors) -> Self {
        Self::of(attributes.iter().filter(|attribute| is_devs(attribute)), errors)
    }

    pub fn of<'b>(attributes: impl IntoIterator<Item = &'b Attribute>, errors: &'a mut Errors) -> Self {
        let mut entries: Vec<Entry> = Vec::new();
        for attribute in attributes.into_iter().filter(|attribute| !matches!(attribute.meta, Meta::Path(_))) {
            for entry in errors
                .keep(attribute.parse_args_with(Punctuated::<Entry, Token![,]>::parse_terminated))
                .into_iter()
                .flatten()
            {
                if entries.iter().any(|earlier| earlier.key == entry.key) {
                    errors.report(&entry.key, format!("`{}` is given twice", entry.key));
                } else {
                    entries.push(entry);
                }
            }
        }
        Self { entries, asked: Vec::new(), errors }
    }

    fn take(&mut self, key: &'static str) -> Option<Entry> {
        self.asked.push(key);
        let place = self.entries.iter().position(|entry| entry.key == key)?;
        Some(self.entries.remove(place))
    }

    fn misspelt<T>(&mut self, key: &Ident, form: &str) -> Option<T> {
        self.errors.report(key, format!("write `{key}{form}`"));
        None
    }

    pub fn flag(&mut self, key: &'static str) -> bool {
        let Some(Entry { key, value }) = self.take(key) else { return false };
        if !matches!(value, Value::Flag) {
            self.errors.report(&key, format!("`{key}` takes no value"));
        }
        true
    }

    /// A flag that may also be given a condition.
    pub fn condition(&mut self, key: &'static str) -> Expr {
        match self.take(key).map(|entry| entry.value) {
            Some(Value::Expression(condition)) => *condition,
            given => {
                let is_given = given.is_some();
                syn::parse_quote!(#is_given)
            }
        }
    }

    pub fn expression(&mut self, key: &'static str) -> Option<Expr> {
        match self.take(key)? {
            Entry { value: Value::Expression(expression), .. } => Some(*expression),
            Entry { key, .. } => self.misspelt(&key, " = value"),
        }
    }

    /// A value of one form only, which `read` picks out.
    fn value<T>(
        &mut self,
        key: &'static str,
        form: &str,
        read: impl FnOnce(&Expr) -> Option<T>,
    ) -> Option<T> {
        let Entry { key, value } = self.take(key)?;
        let found = if let Value::Expression(expression) = &value { read(expression) } else { None };
        found.or_else(|| self.misspelt(&key, form))
    }

    pub fn text(&mut self, key: &'static str) -> Option<String> {
        self.value(key, " = \"text\"", |value| match value {
            Expr::Lit(ExprLit { lit: Lit::Str(text), .. }) => Some(text.value()),
            _ => None,
        })
    }

    pub fn truth(&mut self, key: &'static str) -> Option<bool> {
        self.value(key, " = false", |value| match value {
            Expr::Lit(ExprLit { lit: Lit::Bool(truth), .. }) => Some(truth.value),
            _ => None,
        })
    }

    pub fn method(&mut self, key: &'static str) -> Option<Ident> {
        self.value(key, " = method", |value| match value {
            Expr::Path(path) => path.path.get_ident().cloned(),
            _ => None,
        })
    }

    pub fn list(&mut self, key: &'static str) -> Vec<Ident> {
        match self.take(key) {
            None => Vec::new(),
            Some(Entry { value: Value::List(names), .. }) => names,
            Some(Entry { key, .. }) => self.misspelt(&key, "(first, second)").unwrap_or_default(),
        }
    }

    /// Reports what was not asked for. `place` says what the options stand on.
    pub fn finish(self, place: &str) {
        for Entry { key, .. } in self.entries {
            let mut help = hint(&key.to_string(), &self.asked);
            if help.is_empty() && !self.asked.is_empty() {
                help = format!("; it takes `{}`", self.asked.join("`, `"));
            }
            self.errors.report(&key, format!("{place} has no option `{key}`{help}"));
        }
    }
}
