//! The arguments of a step or an attribute: values, then `name = value` options.

use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use syn::parse::{ParseStream, Parser};
use syn::{Block, Error, Expr, Ident, Pat, Result, Token};

/// They are taken out one by one; those that are left over are mistakes.
pub struct Arguments {
    pub span: Span,
    values: Vec<Expr>,
    options: Vec<(Ident, Expr)>,
    known: Vec<&'static str>,
}

/// Steps in braces, or in a closure that names what they are given.
pub struct Body {
    pub parameter: Option<Pat>,
    pub block: Block,
}

impl Body {
    fn of(expression: &Expr) -> Option<Self> {
        match expression {
            Expr::Block(block) => Some(Self { parameter: None, block: block.block.clone() }),
            Expr::Closure(closure) if closure.inputs.len() == 1 => {
                Some(Self { parameter: closure.inputs.first().cloned(), ..Self::of(&closure.body)? })
            }
            _ => None,
        }
    }
}

pub fn mistake<T>(place: impl ToTokens, message: impl std::fmt::Display) -> Result<T> {
    Err(Error::new_spanned(place, message))
}

impl Arguments {
    pub fn parse(span: Span, tokens: TokenStream) -> Result<Self> {
        let mut arguments = Self { span, values: Vec::new(), options: Vec::new(), known: Vec::new() };
        let parser = |input: ParseStream| {
            while !input.is_empty() {
                if input.peek(Ident) && input.peek2(Token![=]) && !input.peek2(Token![==]) {
                    let (name, _): (Ident, Token![=]) = (input.parse()?, input.parse()?);
                    if arguments.options.iter().any(|(earlier, _)| *earlier == name) {
                        return mistake(&name, format!("`{name}` is given twice"));
                    }
                    arguments.options.push((name, input.parse()?));
                } else {
                    arguments.values.push(input.parse()?);
                }
                if !input.is_empty() {
                    input.parse::<Token![,]>()?;
                }
            }
            Ok(())
        };
        parser.parse2(tokens).map(|()| arguments)
    }

    pub fn refuse<T>(&self, message: impl std::fmt::Display) -> Result<T> {
        Err(Error::new(self.span, message))
    }

    pub fn next(&mut self) -> Option<Expr> {
        (!self.values.is_empty()).then(|| self.values.remove(0))
    }

    pub fn value(&mut self, what: &str) -> Result<Expr> {
        self.next().map_or_else(|| self.refuse(format!("this step needs {what}")), Ok)
    }

    pub fn option(&mut self, name: &'static str) -> Option<Expr> {
        self.known.push(name);
        let place = self.options.iter().position(|(key, _)| key == name)?;
        Some(self.options.remove(place).1)
    }

    /// The last value, if it holds steps and follows at least `after` others.
    pub fn body(&mut self, after: usize) -> Option<Body> {
        let body = self.values.get(after..)?.last().and_then(Body::of)?;
        self.values.pop();
        Some(body)
    }

    pub fn block(&mut self, name: &'static str) -> Result<Option<Block>> {
        match self.option(name) {
            None => Ok(None),
            Some(Expr::Block(block)) => Ok(Some(block.block)),
            Some(other) => mistake(other, format!("`{name}` takes steps in braces")),
        }
    }

    pub fn finish(self) -> Result<()> {
        match (self.values.first(), self.options.first()) {
            (Some(value), _) => mistake(value, "this argument is one too many"),
            (_, Some((name, _))) if self.known.is_empty() => mistake(name, "there are no options here"),
            (_, Some((name, _))) => {
                mistake(name, format!("there is no option `{name}` here, but `{}`", self.known.join("`, `")))
            }
            _ => Ok(()),
        }
    }
}
