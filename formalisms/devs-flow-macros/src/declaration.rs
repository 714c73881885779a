//! The struct and the `impl` block, read as ports, stations and flows.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::parse::{Parse, ParseStream};
use syn::spanned::Spanned;
use syn::{
    Attribute, Block, Expr, Field, Fields, FnArg, GenericArgument, Ident, ImplItem, ImplItemFn, ItemImpl,
    ItemStruct, Member, Meta, Pat, PathArguments, Result, Type, parse_quote, parse_quote_spanned,
};

use crate::arguments::{Arguments, mistake};

pub struct Source {
    item: ItemStruct,
    block: ItemImpl,
}

impl Parse for Source {
    fn parse(input: ParseStream) -> Result<Self> {
        Ok(Self { item: input.parse()?, block: input.parse()? })
    }
}

impl Source {
    /// A model without behaviour, so that one mistake gives one message.
    pub fn fallback(&self) -> TokenStream {
        let mut item = self.item.clone();
        item.fields.iter_mut().for_each(|field| field.attrs.retain(|attribute| !is_ours(attribute)));
        let (generics, _, bounds) = self.block.generics.split_for_impl();
        let name = &self.block.self_ty;
        quote!(#item impl #generics ::devs_runtime::Behavior for #name #bounds {})
    }
}

pub struct Model {
    /// Without our attributes, and with the field `flows`.
    pub item: ItemStruct,
    /// Without the flows.
    pub block: ItemImpl,
    /// Each with whether it is an array.
    pub inputs: Vec<(Ident, bool)>,
    pub outputs: Vec<Output>,
    pub stations: Vec<Station>,
    pub flows: Vec<Flow>,
}

pub struct Output {
    pub name: Ident,
    pub message: Type,
    pub is_object: bool,
    pub is_array: bool,
}

/// A resource, a store or a container.
pub struct Station {
    pub name: Ident,
    pub kind: Kind,
    pub count: Option<Expr>,
}

pub enum Kind {
    Resource {
        capacity: Box<Level>,
        overtime: Option<Expr>,
    },
    /// A store if it has items, and else a container.
    Stock {
        item: Option<Box<Type>>,
        capacity: Option<Expr>,
        init: Option<Box<Expr>>,
    },
}

/// A capacity or a rate.
pub enum Level {
    Constant(Expr),
    Scheduled { rows: Expr, from: Box<Expr>, value: Box<Expr>, period: Option<Box<Expr>> },
}

pub struct Flow {
    pub name: Ident,
    pub attributes: Vec<Attribute>,
    /// The name of its `&Context`.
    pub context: Pat,
    pub parameters: Vec<(Ident, Type)>,
    pub body: Block,
    pub origin: Origin,
    pub count: Option<Expr>,
}

/// Where the entities of a flow come from, beside `start!`.
pub enum Origin {
    Nowhere,
    Input(Ident),
    Residents,
    Every(Box<Expr>),
    Rate(Box<Level>),
}

fn is_ours(attribute: &Attribute) -> bool {
    attribute.path().is_ident("flow")
}

/// Takes `#[flow(..)]` out of the attributes of `owner`.
fn options(attributes: &mut Vec<Attribute>, owner: &Ident) -> Result<Option<Arguments>> {
    let mut tokens = None;
    for attribute in attributes.extract_if(.., |attribute| is_ours(attribute)) {
        let all: &mut Vec<_> = tokens.get_or_insert_default();
        if !matches!(attribute.meta, Meta::Path(_)) {
            all.extend(Some(attribute.meta.require_list()?.tokens.clone()).filter(|list| !list.is_empty()));
        }
    }
    tokens.map(|lists| Arguments::parse(owner.span(), quote!(#(#lists),*))).transpose()
}

/// The last name of a type, and its first argument.
fn split(ty: &Type) -> Option<(String, Option<&Type>)> {
    let Type::Path(path) = ty else { return None };
    let last = path.path.segments.last()?;
    let argument = match &last.arguments {
        PathArguments::AngleBracketed(list) => list.args.iter().find_map(|argument| match argument {
            GenericArgument::Type(ty) => Some(ty),
            _ => None,
        }),
        _ => None,
    };
    Some((last.ident.to_string(), argument))
}

/// The name in `self.name`.
pub fn own_field(expression: &Expr) -> Option<&Ident> {
    let Expr::Field(field) = expression else { return None };
    match &field.member {
        Member::Named(name) if field.base.to_token_stream().to_string() == "self" => Some(name),
        _ => None,
    }
}

impl Level {
    fn read(options: &mut Arguments, name: &'static str) -> Result<Option<Self>> {
        let [value, rows, from, period] =
            [name, "schedule", "from", "period"].map(|name| options.option(name));
        match (rows, from.as_ref().or(period.as_ref())) {
            (None, None) => Ok(value.map(Self::Constant)),
            (None, Some(stray)) => mistake(stray, "`from` and `period` belong to a `schedule`"),
            (Some(rows), _) => {
                let place = Span::call_site().located_at(rows.span());
                let (from, value) = (
                    from.unwrap_or(parse_quote_spanned!(place=> row.0)),
                    value.unwrap_or(parse_quote_spanned!(place=> row.1)),
                );
                Ok(Some(Self::Scheduled {
                    rows,
                    from: from.into(),
                    value: value.into(),
                    period: period.map(Box::new),
                }))
            }
        }
    }

    fn expressions(&self) -> Vec<&Expr> {
        match self {
            Self::Constant(value) => vec![value],
            Self::Scheduled { rows, from, value, period } => {
                [rows, from, value].into_iter().chain(period.as_deref()).collect()
            }
        }
    }
}

impl Station {
    pub fn settings(&self) -> Vec<&Expr> {
        let own = match &self.kind {
            Kind::Resource { capacity, overtime } => {
                capacity.expressions().into_iter().chain(overtime).collect()
            }
            Kind::Stock { capacity, .. } => Vec::from_iter(capacity),
        };
        self.count.iter().chain(own).collect()
    }

    /// A field of one of our types is a station if it has our attribute.
    fn read(name: &Ident, ty: &Type, mut options: Arguments) -> Result<Self> {
        let count = options.option("count");
        let single = match (split(ty), &count) {
            (Some((list, Some(single))), Some(_)) if list == "Vec" => single,
            (_, Some(_)) => return mistake(ty, "with a `count`, this must be a `Vec`"),
            (_, None) => ty,
        };
        let kind = match split(single).as_ref().map(|(name, item)| (name.as_str(), *item)) {
            Some(("Resource", None)) => Kind::Resource {
                capacity: Box::new(
                    Level::read(&mut options, "capacity")?.unwrap_or(Level::Constant(parse_quote!(1))),
                ),
                overtime: options.option("overtime"),
            },
            Some(("Store", item @ Some(_)) | ("Container", item @ None)) => Kind::Stock {
                item: item.cloned().map(Box::new),
                capacity: options.option("capacity"),
                init: options.option("init").map(Box::new),
            },
            _ => {
                return mistake(
                    ty,
                    "this must be a `Resource`, a `Store<T>` or a `Container`, or have a `count`",
                );
            }
        };
        options.finish().map(|()| Self { name: name.clone(), kind, count })
    }
}

impl Flow {
    fn read(method: ImplItemFn, mut options: Arguments) -> Result<Self> {
        let signature = &method.sig;
        let mut inputs = signature.inputs.iter();
        let (Some(FnArg::Receiver(_)), Some(FnArg::Typed(context)), syn::ReturnType::Default) =
            (inputs.next(), inputs.next(), &signature.output)
        else {
            return mistake(signature, "a flow takes `&mut self` and a `&Context`, and returns nothing");
        };
        let parameters = inputs.map(|input| match input {
            FnArg::Typed(typed) if let Pat::Ident(name) = &*typed.pat => {
                Ok((name.ident.clone(), (*typed.ty).clone()))
            }
            other => mistake(other, "a flow's parameter must be a plain name"),
        });
        let parameters = parameters.collect::<Result<Vec<_>>>()?;
        let [on, count, every] = ["on", "count", "every"].map(|name| options.option(name));
        let origin = match (on, every, Level::read(&mut options, "rate")?, &count) {
            (None, None, None, None) => Origin::Nowhere,
            (None, None, None, Some(_)) => Origin::Residents,
            (None, Some(every), None, _) => Origin::Every(Box::new(every)),
            (None, None, Some(rate), _) => Origin::Rate(Box::new(rate)),
            (Some(port), None, None, None) => match own_field(&port) {
                Some(name) => Origin::Input(name.clone()),
                None => return mistake(port, "`on` takes an input, such as `self.job`"),
            },
            _ => {
                return options
                    .refuse("a flow has only one of `on`, `every` and `rate`, and no `count` with `on`");
            }
        };
        let (name, context) = (signature.ident.clone(), (*context.pat).clone());
        options.finish().map(|()| Self {
            name,
            attributes: method.attrs,
            context,
            parameters,
            body: method.block,
            origin,
            count,
        })
    }
}

impl Model {
    pub fn read(Source { mut item, mut block }: Source) -> Result<Self> {
        let (mut inputs, mut outputs, mut stations, mut flows) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let Fields::Named(fields) = &mut item.fields else {
            return mistake(item.ident, "a model has named fields");
        };
        for Field { ident, ty, attrs, .. } in &mut fields.named {
            let Some(name) = ident.clone() else { continue };
            let (head, argument) = split(ty).unwrap_or_default();
            match (options(attrs, &name)?, head.as_str()) {
                _ if name == "flows" => return mistake(name, "the macro adds a field of this name"),
                (Some(options), _) => stations.push(Station::read(&name, ty, options)?),
                (None, "Input" | "ObjectInput" | "InputArray") => inputs.push((name, head == "InputArray")),
                (None, "Output" | "ObjectOutput" | "OutputArray") => {
                    let message = argument.cloned().unwrap_or(parse_quote!(()));
                    outputs.push(Output {
                        name,
                        message,
                        is_object: head == "ObjectOutput",
                        is_array: head == "OutputArray",
                    });
                }
                _ => {}
            }
        }
        let (visibility, name, (_, arguments, _)) = (&item.vis, &item.ident, item.generics.split_for_impl());
        fields.named.push(parse_quote! {
            /// The entities, and the statistics of each flow.
            #visibility flows: ::devs_flow::Flows<#name #arguments>
        });
        for member in std::mem::take(&mut block.items) {
            match member {
                ImplItem::Fn(mut method) => match options(&mut method.attrs, &method.sig.ident)? {
                    Some(options) => flows.push(Flow::read(method, options)?),
                    None => block.items.push(ImplItem::Fn(method)),
                },
                other => block.items.push(other),
            }
        }
        let model = Self { item, block, inputs, outputs, stations, flows };
        model.check().map(|()| model)
    }

    fn check(&self) -> Result<()> {
        let mut heard = Vec::new();
        for flow in &self.flows {
            let is_array = |port: &Ident| self.inputs.contains(&(port.clone(), true));
            let (most, given) = match &flow.origin {
                Origin::Nowhere => continue,
                Origin::Input(port) if is_array(port) => (2, "the index of the port and the message"),
                Origin::Input(_) => (1, "the message"),
                _ => (1, "its index"),
            };
            if let Some((surplus, _)) = flow.parameters.get(most) {
                return mistake(surplus, format!("this flow is given only {given}"));
            }
            let Origin::Input(port) = &flow.origin else { continue };
            if self.inputs.iter().all(|(input, _)| input != port) || heard.contains(&port) {
                return mistake(port, format!("`{port}` must be an input on which no other flow starts"));
            }
            heard.push(port);
        }
        for setting in self.settings() {
            let read = crate::tokens::Fields::read_by(setting.to_token_stream());
            if let Some(station) =
                self.stations.iter().find(|station| read.named.contains(&station.name.to_string()))
            {
                let cause =
                    format!("this follows variables, but not `{}`; let a flow set a variable", station.name);
                return mistake(setting, cause);
            }
        }
        Ok(())
    }

    /// The expressions that are evaluated again when a variable that they read may have changed.
    pub fn settings(&self) -> Vec<&Expr> {
        let mut all: Vec<_> = self.stations.iter().flat_map(Station::settings).collect();
        for flow in &self.flows {
            all.extend(&flow.count);
            if let Origin::Rate(rate) = &flow.origin {
                all.extend(rate.expressions());
            }
        }
        all
    }
}
