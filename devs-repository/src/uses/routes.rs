//! Uses in the ends of couplings, in paths and in patterns.

use std::ops::Range;

use devs_codegen::__private::survey::{Model, Typed};

use super::world::{Models, World};
use super::{Search, What};
use crate::names::paths::{self, Path, Piece};
use crate::names::roles::{Role, Site};

/// The paths within a value.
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
        Role::Components => {
            paths::split(text, whole, char::is_whitespace).into_iter().map(of_models).collect()
        }
        Role::Members => {
            let conditions = paths::split(text, whole, char::is_whitespace).into_iter();
            let names = conditions
                .map(|part| part.start..text[part.clone()].find('=').map_or(part.end, |at| part.start + at));
            names.flat_map(|part| paths::split(text, part, |mark| mark == ',')).map(of_members).collect()
        }
        Role::Cases => {
            let header =
                paths::split(text, whole, |mark| mark == '\n').into_iter().next().unwrap_or_default();
            paths::split(text, header, |mark| [',', ';', '\t', '"'].contains(&mark))
                .into_iter()
                .map(of_members)
                .collect()
        }
        Role::Shown => {
            let names = paths::split(text, whole, |mark| mark == '.').into_iter();
            vec![Path { models: Vec::new(), members: names.map(|name| paths::piece(text, name)).collect() }]
        }
        _ => vec![paths::members(text, whole)],
    }
}

impl Search<'_> {
    pub(super) fn in_path(&self, site: &Site, role: Role, text: &str) -> Option<String> {
        let mut edits = Vec::new();
        for path in paths_in(role, text) {
            let names = match site.line[0].tag.as_str() {
                "coupled" => self.in_coupled(role, text, &path),
                _ => self.in_world(site, role, text, &path).unwrap_or_default(),
            };
            edits.extend(names.into_iter().map(|name| (name, self.new.to_owned())));
            let indexes = path.models.iter().chain(&path.members).filter_map(|piece| piece.index.clone());
            edits
                .extend(indexes.filter_map(|index| {
                    Some((index.clone(), self.in_code(site, Role::Code, &text[index])?))
                }));
        }
        edits.sort_by_key(|(range, _)| std::cmp::Reverse(range.start));
        let mut new = (!edits.is_empty()).then(|| text.to_owned())?;
        edits.into_iter().for_each(|(range, part)| new.replace_range(range, &part));
        Some(new)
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
        let is_of_control =
            matches!(role, Role::Members | Role::Cases) && path.models.len() == 1 && named_control.is_some();
        match &self.symbol.what {
            What::Control if is_of_control => names.extend(path.models.first()),
            What::ControlVariable(control) if is_of_control => {
                let is_meant =
                    named_control.is_some_and(|each| each.get("use").unwrap_or(each.name()) == control);
                names.extend(path.members.first().filter(|_| is_meant));
            }
            What::Field => names.extend(self.fields(site, role, text, path)),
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

    fn fields<'p>(&self, site: &Site, role: Role, text: &str, path: &'p Path) -> Vec<&'p Piece> {
        let is_of_message = role == Role::Shown && site.element().tag == "dots";
        let fields = path.members.iter().enumerate().skip(usize::from(!is_of_message));
        let port = site.element().get("port").map(|port| paths::end(port).1);
        let is_ours = |(at, piece): &(usize, &Piece)| {
            let receiver = at.checked_sub(1).map(|before| &text[path.members[before].name.clone()]).or(port);
            self.is_spelt(text, piece) && self.has_our_field(site, "", receiver)
        };
        fields.filter(is_ours).map(|(_, piece)| piece).collect()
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
        let has_component = |model: &Model| world.declares(model, name);
        let (mut at, mut names) = (self.start(world, site, role), Vec::new());
        for piece in &path.models {
            names.extend(
                (*what == What::Component && self.is_spelt(text, piece) && means(&at, &has_component))
                    .then_some(piece),
            );
            at = match &text[piece.name.clone()] {
                "self" => &world.inside(&at, "*") & &world.upwards(&world.named(&self.key.name)),
                other => world.step(&at, other),
            };
        }
        let Some(member) = path.members.first().filter(|piece| self.is_spelt(text, piece)) else {
            return names;
        };
        let has = |all: &[Typed]| all.iter().any(|each| each.name == name);
        let is_own = path.models.is_empty();
        let is_meant = match (what, role) {
            (What::Variable, Role::Members | Role::Cases | Role::Shown) => {
                site.element().tag != "dots"
                    && means(&at, &|model| has(&model.parameters) || has(&model.state))
            }
            // A choice of the top model's component has no dot to tell it from a parameter.
            (What::Component, Role::Members | Role::Cases) => is_own && means(&at, &has_component),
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
    fn start(&self, world: &World, site: &Site, role: Role) -> Models {
        let follow =
            |from: &Models, text: &str| world.follow(from, text, &paths::models(text, 0..text.len()));
        if role == Role::Shown {
            return follow(&world.tops, site.element().get("of").unwrap_or_default());
        } else if site.line[0].tag == "devs" || site.element().tag == "moveModel" && role == Role::Models {
            return world.tops.clone();
        }
        let requester = world.named(&self.key.name);
        let Some(action) = site.inside(&["action"]) else { return world.parents(&requester) };
        let level = action.get("level").and_then(|level| level.parse().ok()).unwrap_or(1_usize).min(64);
        // The action's own path is being looked through, and not yet followed.
        let path = action.get("path").filter(|_| site.element().tag != "action").unwrap_or_default();
        match action.get("type").unwrap_or_default() {
            "relativePath" => follow(&world.parents(&requester), path),
            "absolutePath" => follow(&world.tops, path),
            "absoluteLevel" => {
                &(0..level).fold(world.tops.clone(), |at, _| world.inside(&at, "*"))
                    & &world.upwards(&requester)
            }
            _ => (0..level).fold(requester, |at, _| world.parents(&at)),
        }
    }
}
