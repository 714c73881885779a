//! Uses in values that are spelt as after `--set`. What a word means there follows from the value's type.

use std::collections::BTreeSet;
use std::ops::Range;

use devs_tools::markup::Element;

use super::code::holding_types;
use super::{Search, What, edited};
use crate::address::{Key, Space};
use crate::names::paths;
use crate::names::roles::{Role, Site};
use crate::names::values::{Token, parts_of_type, tokens};

/// What a `<set>`, a `<vary>` or a column of cases gives values to.
pub(super) enum Setting {
    /// Parameters of these types.
    Typed(BTreeSet<String>),
    /// The parameter of a ready control that has this name.
    Ready(String),
    /// Whether a control is enabled.
    Switch,
    /// The member of a family.
    Member,
}

impl Search<'_> {
    pub(super) fn in_data(&self, site: &Site, value: &str) -> Option<String> {
        let element = site.element();
        let setting = match (element.get("type"), site.inside(&["control"])) {
            (Some(own), _) => Setting::Typed(BTreeSet::from([own.to_owned()])),
            _ if self.key.space != Space::Instance => return None,
            (None, Some(control)) => self.of_control(control, element.name()),
            (None, None) => self.setting(element.name())?,
        };
        self.in_values(site, &setting, value)
    }

    /// As a sweep does, this takes a bare name for a parameter, else a control, else a component.
    pub(super) fn setting(&self, name: &str) -> Option<Setting> {
        let control = |name| self.index.child(&["control"], name);
        if let Some((control, name)) =
            name.split_once('.').and_then(|(first, rest)| Some((control(first)?, rest)))
        {
            return Some(self.of_control(control, name));
        }
        let (path, world) = (paths::members(name, 0..name.len()), self.world()?);
        let (owners, member) =
            (world.follow(&world.tops, name, &path.models), &name[path.members.first()?.name.clone()]);
        let parameters = world.each(&owners).flat_map(|model| &model.parameters);
        let types: BTreeSet<_> =
            parameters.filter(|each| each.name == member).map(|each| each.r#type.clone()).collect();
        Some(match control(name) {
            _ if name.contains('.') || !types.is_empty() => Setting::Typed(types),
            Some(_) => Setting::Switch,
            None => Setting::Member,
        })
    }

    pub(super) fn of_control(&self, control: &Element, variable: &str) -> Setting {
        match control.get("use").map_or(Some(control), |used| self.own_control(used)) {
            Some(own) => {
                let declared = own.children.iter().filter(|each| each.name() == variable);
                Setting::Typed(declared.filter_map(|each| each.get("type")).map(str::to_owned).collect())
            }
            None => Setting::Ready(variable.to_owned()),
        }
    }

    /// The control that `use` means by this name, unless it means a ready one.
    pub(super) fn own_control(&self, name: &str) -> Option<&Element> {
        self.index.child(&["control"], name).filter(|control| control.get("use").is_none())
    }

    /// One value, or several with commas between them.
    pub(super) fn in_values(&self, site: &Site, setting: &Setting, text: &str) -> Option<String> {
        let places = match (setting, &self.symbol.what) {
            (Setting::Ready(parameter), _) => return self.in_ready_control(site, parameter, text),
            (Setting::Member, What::Model) => {
                paths::words(text).filter(|word| text[word.clone()] == self.symbol.name).collect()
            }
            (Setting::Typed(types), What::Field | What::Variant) => {
                self.agreed(types.iter().map(|ty| self.places_in_value(ty, text)))
            }
            _ => Vec::new(),
        };
        edited(text, places.into_iter().map(|place| (place, self.new.to_owned())).collect())
    }

    /// What was found for each type that a wildcard leads to. Unless they agree, the use is in doubt.
    pub(super) fn agreed(&self, findings: impl Iterator<Item = Vec<Range<usize>>>) -> Vec<Range<usize>> {
        let mut findings: Vec<_> = findings.collect();
        findings.dedup();
        self.decide([true, findings.len() > 1]);
        findings.into_iter().max_by_key(Vec::len).unwrap_or_default()
    }

    fn in_ready_control(&self, site: &Site, parameter: &str, text: &str) -> Option<String> {
        let role = match parameter {
            "from" => Role::RouteStart,
            "to" | "inputs" | "outputs" => Role::RouteEnd,
            "of" | "models" | "nodes" => Role::Models,
            "model" => Role::Model,
            "replaces" => Role::Control,
            "type" => return self.in_code(site, Role::Type, text),
            _ => return None,
        };
        let items = match parameter {
            "inputs" | "outputs" | "nodes" => {
                let named = tokens(text).into_iter().filter_map(|token| match token {
                    Token::Key(key) => Some(key),
                    Token::Scalar(item) if parameter == "inputs" => Some(item),
                    _ => None,
                });
                named.collect()
            }
            _ => paths::split(text, 0..text.len(), |mark| mark == ',' || mark == '"' || mark.is_whitespace()),
        };
        let edit =
            |item: Range<usize>| Some((item.clone(), self.rewritten(site, "value", role, &text[item])?));
        edited(text, items.into_iter().filter_map(edit).collect())
    }

    fn places_in_value(&self, ty: &str, text: &str) -> Vec<Range<usize>> {
        // The type of each list or object that is open, and the number of its current item.
        let (mut open, mut expected, mut places) = (Vec::<(String, usize)>::new(), ty.to_owned(), Vec::new());
        for token in tokens(text) {
            match token {
                Token::Open => {
                    open.push((expected.clone(), 0));
                    expected = self.step(&expected, "0").1;
                }
                Token::Close => drop(open.pop()),
                Token::Comma => {
                    expected = open.last_mut().map_or(ty.to_owned(), |(holder, item)| {
                        *item += 1;
                        self.step(holder, &item.to_string()).1
                    });
                }
                Token::Key(key) => {
                    let holder = open.last().map_or("", |(holder, _)| holder);
                    let is_symbol;
                    (is_symbol, expected) = self.step(holder, &text[key.clone()]);
                    places.extend(is_symbol.then_some(key));
                }
                Token::Scalar(value) => {
                    places.extend(self.is_our_variant(&expected, &text[value.clone()]).then_some(value));
                }
            }
        }
        places
    }

    fn is_our_variant(&self, ty: &str, text: &str) -> bool {
        let head = parts_of_type(ty).0;
        self.symbol.what == What::Variant
            && text == self.symbol.name
            && (head == self.symbol.data_type() || self.is_holder_in_helper(head))
    }

    /// A type of helper code is not looked into. It counts as the symbol's if it may hold that.
    fn is_holder_in_helper(&self, name: &str) -> bool {
        let holders =
            self.holding_types.get_or_init(|| self.ok(holding_types(self.store, self.symbol.data_type())));
        holders.as_ref().is_some_and(|holders| holders.contains(name))
            && self.ok(self.store.id(&Key::new(Space::Type, name))) == Some(None)
    }

    /// Whether this field, key or index of a `ty` is the symbol, and the type of what it leads to.
    pub(super) fn step(&self, ty: &str, key: &str) -> (bool, String) {
        let (head, arguments) = parts_of_type(ty);
        let is_field = self.symbol.what == What::Field && key == self.symbol.name;
        let nth = |index: usize| arguments.get(index).copied().unwrap_or_default().to_owned();
        if let Some(data) = self.ok(self.store.shared(&Key::new(Space::Type, head))).flatten() {
            let field = data.all("field").find(|field| field.name() == key);
            let field = field.or_else(|| data.all("field").nth(key.parse().ok()?));
            let ty = field.and_then(|field| field.get("type")).unwrap_or_default();
            return (is_field && head == self.symbol.data_type(), ty.to_owned());
        }
        match head {
            "" => (false, key.parse().map(nth).unwrap_or_default()),
            "BTreeMap" | "HashMap" => (self.is_our_variant(&nth(0), key), nth(1)),
            _ if self.is_holder_in_helper(head) => (is_field || self.is_our_variant(ty, key), ty.to_owned()),
            _ => (false, nth(0)),
        }
    }
}
