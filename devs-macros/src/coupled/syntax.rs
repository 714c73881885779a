//! The couplings inside `#[coupled(..)]`, as they are written.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::{Expr, Ident, Token};

syn::custom_keyword!(after);

pub enum Statement {
    Coupling(Box<Coupling>),
    For { variable: Ident, range: Box<Expr>, body: Block },
    If { condition: Box<Expr>, then: Block, otherwise: Block },
}

#[derive(Default)]
pub struct Block(pub Vec<Statement>);

pub struct Coupling {
    pub from: End,
    pub to: End,
    pub delay: Option<Expr>,
    pub map: Option<Expr>,
}

pub struct End {
    /// A component, or `self`.
    pub owner: Ident,
    pub index: Index,
    pub port: Ident,
    /// Picks among the ports of an array.
    pub element: Index,
}

pub enum Index {
    None,
    All,
    At(Box<Expr>),
}

impl End {
    pub fn is_own(&self) -> bool {
        self.owner == "self"
    }

    pub fn text(&self) -> String {
        let spelt = |index: &Index| match index {
            Index::None => String::new(),
            Index::All => "[*]".to_owned(),
            Index::At(index) => format!("[{}]", index.to_token_stream()),
        };
        format!("{}{}.{}{}", self.owner, spelt(&self.index), self.port, spelt(&self.element))
    }
}

impl Coupling {
    pub fn text(&self) -> String {
        format!("{} -> {}", self.from.text(), self.to.text())
    }

    /// Tokens that span it, for errors.
    pub fn extent(&self) -> TokenStream {
        let (first, last) = (&self.from.owner, &self.to.port);
        quote!(#first #last)
    }
}

impl Parse for Block {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let mut statements = Vec::new();
        while !input.is_empty() {
            let statement = input.parse()?;
            if matches!(statement, Statement::Coupling(_)) && !input.is_empty() {
                input.parse::<Token![,]>()?;
            } else {
                input.parse::<Option<Token![,]>>()?;
            }
            statements.push(statement);
        }
        Ok(Self(statements))
    }
}

fn braced(input: ParseStream) -> syn::Result<Block> {
    let inside;
    syn::braced!(inside in input);
    inside.parse()
}

impl Parse for Statement {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        if input.parse::<Option<Token![for]>>()?.is_some() {
            let variable = input.parse()?;
            input.parse::<Token![in]>()?;
            return Ok(Self::For {
                variable,
                range: Expr::parse_without_eager_brace(input)?.into(),
                body: braced(input)?,
            });
        }
        if input.parse::<Option<Token![if]>>()?.is_some() {
            let (condition, then) = (Expr::parse_without_eager_brace(input)?.into(), braced(input)?);
            let otherwise = match input.parse::<Option<Token![else]>>()? {
                Some(_) if input.peek(Token![if]) => Block(vec![input.parse()?]),
                Some(_) => braced(input)?,
                None => Block::default(),
            };
            return Ok(Self::If { condition, then, otherwise });
        }
        let from = input.parse()?;
        input.parse::<Token![->]>()?;
        let to = input.parse()?;
        let delay = input.parse::<Option<after>>()?.map(|_| input.parse()).transpose()?;
        let map = input.parse::<Option<Token![=>]>>()?.map(|_| input.parse()).transpose()?;
        Ok(Self::Coupling(Box::new(Coupling { from, to, delay, map })))
    }
}

impl Parse for Index {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        if !input.peek(syn::token::Bracket) {
            return Ok(Self::None);
        }
        let inside;
        syn::bracketed!(inside in input);
        let rest = inside.fork();
        let is_star = rest.parse::<Token![*]>().is_ok() && rest.is_empty();
        if is_star { inside.parse::<Token![*]>().map(|_| Self::All) } else { inside.parse().map(Self::At) }
    }
}

impl Parse for End {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let owner = Ident::parse_any(input)?;
        let index = input.parse()?;
        if !input.peek(Token![.]) {
            return Err(syn::Error::new_spanned(
                &owner,
                format!("an end is `component.port`; for the model's own port write `self.{owner}`"),
            ));
        }
        input.parse::<Token![.]>()?;
        // The ready models have a port `in`, whose field is `r#in`.
        let port = match input.parse::<Option<Token![in]>>()? {
            Some(keyword) => Ident::new_raw("in", keyword.span),
            None => input.parse()?,
        };
        Ok(Self { owner, index, port, element: input.parse()? })
    }
}
