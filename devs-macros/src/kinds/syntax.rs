//! The lists inside `kinds!`, as they are written.

use syn::parse::{Parse, ParseStream};
use syn::{Attribute, Ident, Token, Type, Visibility};

use crate::errors::hint;

pub struct Lists {
    pub attributes: Vec<Attribute>,
    pub visibility: Visibility,
    pub ident: Ident,
    pub atomic: Vec<Entry>,
    pub coupled: Vec<Entry>,
    pub families: Vec<Entry>,
    pub controls: Vec<Entry>,
    pub messages: Vec<Entry>,
}

pub struct Entry {
    pub attributes: Vec<Attribute>,
    pub ty: Type,
}

const HEADINGS: [&str; 5] = ["atomic", "coupled", "families", "controls", "messages"];

impl Parse for Lists {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let (attributes, visibility) = (input.call(Attribute::parse_outer)?, input.parse()?);
        input.parse::<Token![enum]>()?;
        let (ident, inside) = (input.parse()?, {
            let inside;
            syn::braced!(inside in input);
            inside
        });
        let mut lists: [Vec<Entry>; 5] = Default::default();
        while !inside.is_empty() {
            let heading: Ident = inside.parse()?;
            let Some(place) = HEADINGS.iter().position(|known| heading == known) else {
                let help = hint(&heading.to_string(), HEADINGS);
                return Err(syn::Error::new_spanned(
                    heading,
                    format!("the lists are `{}`{help}", HEADINGS.join("`, `")),
                ));
            };
            inside.parse::<Token![:]>()?;
            while !inside.is_empty() && inside.parse::<Option<Token![;]>>()?.is_none() {
                lists[place]
                    .push(Entry { attributes: inside.call(Attribute::parse_outer)?, ty: inside.parse()? });
                if !inside.is_empty() && !inside.peek(Token![;]) {
                    inside.parse::<Token![,]>()?;
                }
            }
        }
        let [atomic, coupled, families, controls, messages] = lists;
        Ok(Self { attributes, visibility, ident, atomic, coupled, families, controls, messages })
    }
}
