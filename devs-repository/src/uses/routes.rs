//! Uses in the ends of couplings, in paths and in patterns.

use std::collections::BTreeSet;
use std::ops::Range;

use devs_tools::survey::{Model, Typed};

use super::data::Setting;
use super::world::{Models, World};
use super::{Search, What, edited};
use crate::names::paths::{self, Path, Piece};
use crate::names::roles::{Role, Site};

/// The paths within a value.
/// The measure inside `sum(...)` and its like.
fn within_function(text: &str, range: Range<usize>) -> Range<usize> {
    let own = &text[range.clone()];
    let open = own.find('(').filter(|&open| own[..open].chars().all(char::is_alphabetic));
    let ends = open.zip(own.rfind(')')).filter(|(open, close)| open < close);
    ends.map_or(range.clone(), |(open, close)| range.start + open + 1..range.start + close)
}

fn paths_in(role: Role, text: &str) -> Vec<Path> {
    let whole = 0..text.len();
    let of_models = |range| Path { models: paths::models(text, range), members: Vec::new() };
    let of_members =
        |range: Range<usize>| match text[range.clone()].contains('/') && !text[range.clone()].contains('.') {
            true => of_models(range),
            false => paths::members(text, range),
        };
    match role {
        Role::Models => vec![of_models(whole)],
        Role::Components | Role::Arrival => {
            paths::split(text, whole, char::is_whitespace).into_iter().map(of_models).collect()
        }
        Role::Members => paths::split(text, whole, |mark| mark == ',' || mark.is_whitespace())
            .into_iter()
            .map(|range| of_members(within_function(text, range)))
            .collect(),
        Role::Shown => {
            let names = paths::split(text, whole, |mark| mark == '.').into_iter();
            vec![Path {
                models: Vec::new(),
                members: names.map(|name| paths::Piece::at(text, name)).collect(),
            }]
        }
        _ => vec![paths::members(text, whole)],
    }
}

impl Search<'_> {
    pub(super) fn in_path(&self, site: &Site, role: Role, text: &str) -> Option<String> {
        let mut edits = Vec::new();
        for mut path in paths_in(role, text) {
            if self.starts_with_own_variable(site, role, text, &path) {
                path.members.splice(..0, path.models.drain(..));
            }
            let names = match site.line[0].tag.as_str() {
                "coupled" => self.in_coupled(role, text, &path),
                _ if matches!(self.symbol.what, What::Field | What::Variant) => {
                    self.fields(site, role, text, &path)
                }
                _ => self.in_world(site, role, text, &path).unwrap_or_default(),
            };
            edits.extend(names.into_iter().map(|name| (name, self.new.to_owned())));
            let indexes = path.models.iter().chain(&path.members).filter_map(|piece| piece.index.clone());
            edits
                .extend(indexes.filter_map(|index| {
                    Some((index.clone(), self.in_code(site, Role::Code, &text[index])?))
                }));
        }
        edited(text, edits)
    }

    /// Whether the word before the first dot is no component, as in `costs.doctor`.
    fn starts_with_own_variable(&self, site: &Site, role: Role, text: &str, path: &Path) -> bool {
        let ([first], Role::Members, What::Variable | What::Field) =
            (&path.models[..], role, &self.symbol.what)
        else {
            return false;
        };
        let has_it = |model: &Model| {
            model.parameters.iter().chain(&model.state).any(|each| each.name == text[first.whole()])
        };
        self.world().is_some_and(|world| world.each(&Self::start(world, site, role)).any(has_it))
    }

    /// The port of an array that a message is sent on.
    pub(super) fn in_output(&self, site: &Site, text: &str) -> Option<String> {
        let piece = Piece::at(text, paths::trimmed(text, 0..text.len()));
        let is_named = self.symbol.what == What::Output && self.is_in_owner() && self.is_spelt(text, &piece);
        let index = piece
            .index
            .and_then(|index| Some((index.clone(), self.in_code(site, Role::Code, &text[index])?)));
        edited(text, is_named.then(|| (piece.name, self.new.to_owned())).into_iter().chain(index).collect())
    }

    fn is_spelt(&self, text: &str, piece: &Piece) -> bool {
        text[piece.name.clone()] == self.symbol.name
    }

    /// The sort of port that an end names, on a component or on the model that holds those.
    fn port_at(role: Role, is_own: bool) -> What {
        if matches!(role, Role::Source | Role::RouteStart) == is_own { What::Input } else { What::Output }
    }

    /// A coupled model's own couplings and order need no more than the model itself.
    fn in_coupled(&self, role: Role, text: &str, path: &Path) -> Vec<Range<usize>> {
        let (component, port) = (path.models.first(), path.members.first());
        let named = match &self.symbol.what {
            What::Component => component.filter(|_| self.is_in_owner()),
            what if *what == Self::port_at(role, component.is_none()) => port.filter(|_| match component {
                None => self.is_in_owner(),
                Some(piece) => {
                    let declared = self.index.child(&["component"], &text[piece.name.clone()]);
                    declared
                        .and_then(|each| each.get("model"))
                        .is_some_and(|model| self.symbol.is_owned_by(model))
                }
            }),
            _ => None,
        };
        named.filter(|piece| self.is_spelt(text, piece)).map(|piece| piece.name.clone()).into_iter().collect()
    }

    fn in_world(&self, site: &Site, role: Role, text: &str, path: &Path) -> Option<Vec<Range<usize>>> {
        let mut names = Vec::new();
        let first = path.models.first().map(|piece| &text[piece.name.clone()]);
        let named_control = first.and_then(|name| self.index.child(&["control"], name));
        let is_of_control = role == Role::Members && path.models.len() == 1 && named_control.is_some();
        let bare = path.members.first().filter(|piece| path.models.is_empty() && self.is_spelt(text, piece));
        let varied =
            bare.filter(|_| role == Role::Members).and_then(|piece| self.setting(&text[piece.name.clone()]));
        match &self.symbol.what {
            What::Control if matches!(varied, Some(Setting::Switch)) => names.extend(bare),
            What::Component if varied.is_some_and(|varied| !matches!(varied, Setting::Member)) => {}
            What::Control if is_of_control => names.extend(path.models.first()),
            What::ControlVariable(control) if is_of_control => {
                let is_meant =
                    named_control.is_some_and(|each| each.get("use").unwrap_or(each.name()) == control);
                names.extend(path.members.first().filter(|_| is_meant));
            }
            What::Component | What::Input | What::Output | What::Variable
                if !is_of_control
                    && path.models.iter().chain(&path.members).any(|piece| self.is_spelt(text, piece)) =>
            {
                names = self.structural(self.world()?, site, role, text, path);
            }
            _ => {}
        }
        Some(
            names
                .into_iter()
                .filter(|piece| self.is_spelt(text, piece))
                .map(|piece| piece.name.clone())
                .collect(),
        )
    }

    /// The fields, and the keys of maps, that follow a variable or `msg`.
    fn fields(&self, site: &Site, role: Role, text: &str, path: &Path) -> Vec<Range<usize>> {
        let Some((first, fields)) = path.members.split_first() else { return Vec::new() };
        if !fields.iter().any(|piece| self.is_spelt(text, piece)) {
            return Vec::new();
        }
        let types = self.types_at(site, role, text, path, &text[first.name.clone()]).unwrap_or_default();
        if types.is_empty() && self.symbol.what == What::Field {
            // The state of a model that is written in Rust is not declared.
            let is_ours = |pair: &&[Piece]| {
                self.is_spelt(text, &pair[1])
                    && self.has_our_field(site, "", Some(&text[pair[0].name.clone()]))
            };
            return path.members.windows(2).filter(is_ours).map(|pair| pair[1].name.clone()).collect();
        }
        let walks = types.into_iter().filter_map(|mut ty| {
            let mut places = Vec::new();
            for field in fields {
                // A wide pattern may match what has no such field.
                let is_symbol;
                (is_symbol, ty) = Some(ty)
                    .filter(|ty| !ty.is_empty())
                    .map(|ty| self.step(&ty, &text[field.name.clone()]))?;
                places.extend(is_symbol.then(|| field.name.clone()));
            }
            (!places.is_empty() || !ty.is_empty()).then_some(places)
        });
        self.agreed(walks)
    }

    /// The types of the variables called `name` that a path leads to, or of the messages of a `<dots>`.
    fn types_at(
        &self,
        site: &Site,
        role: Role,
        text: &str,
        path: &Path,
        name: &str,
    ) -> Option<BTreeSet<String>> {
        let control =
            path.models.first().and_then(|first| self.index.child(&["control"], &text[first.name.clone()]));
        if let Some(Setting::Typed(types)) = control.map(|control| self.of_control(control, name)) {
            return Some(types);
        }
        let world = self.world()?;
        let (models, name) = match site.element().get("port") {
            Some(port) => (
                world.follow(&world.tops, port, &paths::members(port, 0..port.len()).models),
                paths::end(port).1,
            ),
            None => (world.follow(&Self::start(world, site, role), text, &path.models), name),
        };
        let members = world.each(&models).flat_map(|model| match site.element().tag.as_str() {
            "dots" => model.inputs.iter().chain(&model.outputs),
            _ => model.parameters.iter().chain(&model.state),
        });
        Some(
            members.filter(|each| name == "*" || each.name == name).map(|each| each.r#type.clone()).collect(),
        )
    }

    /// Whether a component of the symbol's name in one of these models is the symbol.
    pub(super) fn is_our_component(&self, world: &World, holders: &Models) -> bool {
        // An owner that does not declare it gets it by a move.
        let has_it =
            |model: &&Model| world.declares(model, &self.symbol.name) || self.symbol.is_owned_by(&model.name);
        self.means(world.each(holders).filter(has_it).map(|model| model.name.as_str()))
    }

    /// The components, and the port or variable, of a path that are the symbol.
    fn structural<'p>(
        &self,
        world: &World,
        site: &Site,
        role: Role,
        text: &str,
        path: &'p Path,
    ) -> Vec<&'p Piece> {
        let (what, name) = (&self.symbol.what, self.symbol.name.as_str());
        let means = |at: &Models, has: &dyn Fn(&Model) -> bool| {
            self.means(world.each(at).filter(|model| has(model)).map(|model| model.name.as_str()))
        };
        let (mut at, mut names) = (Self::start(world, site, role), Vec::new());
        for piece in &path.models {
            names.extend(
                (*what == What::Component && self.is_spelt(text, piece) && self.is_our_component(world, &at))
                    .then_some(piece),
            );
            at = world.step_from(site, &at, &text[piece.name.clone()]);
        }
        let Some(member) = path.members.first().filter(|piece| self.is_spelt(text, piece)) else {
            return names;
        };
        let has = |all: &[Typed]| all.iter().any(|each| each.name == name);
        let is_own = path.models.is_empty();
        let is_meant = match (what, role) {
            (What::Variable, Role::Members | Role::Shown) => {
                site.element().tag != "dots"
                    && means(&at, &|model| has(&model.parameters) || has(&model.state))
            }
            // A choice of the top model's component has no dot to tell it from a parameter.
            (What::Component, Role::Members) => is_own && self.is_our_component(world, &at),
            (What::Input | What::Output, Role::Ports) => {
                let is_input = *what == What::Input;
                let is_ours = means(&at, &|model| has(if is_input { &model.inputs } else { &model.outputs }));
                let opposite = |model: &Model| has(if is_input { &model.outputs } else { &model.inputs });
                self.decide([is_ours, world.each(&at).any(opposite)])
            }
            (What::Input | What::Output, Role::HeldPort) => {
                let is_input = site.element().get("direction") == Some("input");
                is_input == (*what == What::Input)
                    && means(&at, &|model| has(if is_input { &model.inputs } else { &model.outputs }))
            }
            (_, Role::Source | Role::Sink | Role::RouteStart | Role::RouteEnd)
                if *what == Self::port_at(role, is_own) =>
            {
                means(&at, &|model| has(if *what == What::Input { &model.inputs } else { &model.outputs }))
            }
            _ => false,
        };
        names.extend(is_meant.then_some(member));
        names
    }

    /// The models from which a path at `site` starts.
    fn start(world: &World, site: &Site, role: Role) -> Models {
        let element = site.element();
        match role {
            Role::Shown => world.follow_text(&world.tops, element.get("of").unwrap_or_default()),
            _ if site.line[0].tag == "devs" => world.tops.clone(),
            Role::Models if element.tag == "moveModel" => world.tops.clone(),
            Role::Arrival => world.destinations(element),
            _ => world.acted_on(site),
        }
    }
}
