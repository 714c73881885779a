//! A distribution as data, so that a parameter can hold it.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::draws::{
    check_lognormal, check_poisson, check_shape_and_scale, check_size, check_triangular, check_weights,
};
use crate::errors::suggest::hint;
use crate::{Random, fail};

/// A distribution with its parameters. [`Random::draw`] draws from it.
///
/// As data it is spelt like a call, such as `lognormal(20, 8)`, with the names and the parameters of
/// the methods of [`Random`]. A plain number is a constant, `empirical(3, 5, 9)` lists observed values,
/// and `weighted(1: 0.7, 5: 0.3)` gives each value a weight. The default is no distribution, spelt
/// `none`, and drawing from that stops the run.
///
/// ```
/// use devs_runtime::{Distribution, from_data};
///
/// assert_eq!(from_data::<Distribution>("lognormal(20, 8)"), Distribution::lognormal(20.0, 8.0));
/// assert!("lognormal(20)".parse::<Distribution>().is_err());
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Distribution(Option<Box<(Law, Vec<f64>)>>);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Law {
    Constant,
    Uniform,
    Exponential,
    Normal,
    Lognormal,
    Triangular,
    Gamma,
    Weibull,
    Poisson,
    Empirical,
    /// Its numbers are the values, and then their weights.
    Weighted,
}

/// Each law's name and parameters. A list has any number of them.
const LAWS: [(Law, &str, &[&str]); 11] = [
    (Law::Constant, "constant", &["value"]),
    (Law::Uniform, "uniform", &["low", "high"]),
    (Law::Exponential, "exponential", &["mean"]),
    (Law::Normal, "normal", &["mean", "deviation"]),
    (Law::Lognormal, "lognormal", &["mean", "deviation"]),
    (Law::Triangular, "triangular", &["low", "mode", "high"]),
    (Law::Gamma, "gamma", &["shape", "scale"]),
    (Law::Weibull, "weibull", &["shape", "scale"]),
    (Law::Poisson, "poisson", &["mean"]),
    (Law::Empirical, "empirical", &[]),
    (Law::Weighted, "weighted", &[]),
];

macro_rules! constructors {
    ($($name:ident($($parameter:ident),*) => $law:ident;)*) => {$(
        #[doc = concat!("The distribution of [`Random::", stringify!($name), "`]. Impossible parameters stop the run.")]
        pub fn $name($($parameter: f64),*) -> Self {
            Self::or_fail(Law::$law, vec![$($parameter),*])
        }
    )*};
}

impl Distribution {
    constructors! {
        uniform(low, high) => Uniform;
        exponential(mean) => Exponential;
        normal(mean, deviation) => Normal;
        lognormal(mean, deviation) => Lognormal;
        triangular(low, mode, high) => Triangular;
        gamma(shape, scale) => Gamma;
        weibull(shape, scale) => Weibull;
        poisson(mean) => Poisson;
    }

    /// Always this value.
    pub fn constant(value: f64) -> Self {
        Self::or_fail(Law::Constant, vec![value])
    }

    /// One of the observed values, each as likely as the next.
    pub fn empirical(values: impl IntoIterator<Item = f64>) -> Self {
        Self::or_fail(Law::Empirical, values.into_iter().collect())
    }

    /// One of the values, each with a chance in proportion to the weight beside it.
    pub fn weighted(values_and_weights: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let (values, weights): (Vec<_>, Vec<_>) = values_and_weights.into_iter().unzip();
        Self::or_fail(Law::Weighted, [values, weights].concat())
    }

    /// Whether this is the default, which is no distribution.
    #[inline]
    pub fn is_none(&self) -> bool {
        self.0.is_none()
    }

    #[doc(hidden)]
    pub fn is_law(name: &str) -> bool {
        LAWS.iter().any(|(_, known, _)| *known == name)
    }

    fn or_fail(law: Law, numbers: Vec<f64>) -> Self {
        Self::checked(law, numbers).unwrap_or_else(|cause| fail(cause))
    }

    fn checked(law: Law, numbers: Vec<f64>) -> Result<Self, String> {
        let (_, name, parameters) = LAWS[law as usize];
        match (law, &numbers[..]) {
            _ if numbers.iter().any(|number| number.is_nan()) => {
                Err(format!("a parameter of `{name}` is NaN"))
            }
            (Law::Empirical | Law::Weighted, []) => Err(format!("`{name}` needs at least one value")),
            (Law::Constant, [_]) | (Law::Empirical, _) => Ok(()),
            (Law::Uniform, &[low, high]) => check_size("`high - low` of `uniform`", high - low),
            (Law::Exponential, &[mean]) => check_size("the mean of `exponential`", mean),
            (Law::Normal, &[_, deviation]) => check_size("the deviation of `normal`", deviation),
            (Law::Lognormal, &[mean, deviation]) => check_lognormal(mean, deviation),
            (Law::Triangular, &[low, mode, high]) => check_triangular(low, mode, high),
            (Law::Gamma | Law::Weibull, &[shape, scale]) => check_shape_and_scale(name, shape, scale),
            (Law::Poisson, &[mean]) => check_poisson(mean),
            (Law::Weighted, _) => check_weights(halves(&numbers).1.iter().copied()).map(drop),
            _ => Err(format!("write `{name}({})`", parameters.join(", "))),
        }?;
        Ok(Self(Some(Box::new((law, numbers)))))
    }
}

fn halves(numbers: &[f64]) -> (&[f64], &[f64]) {
    numbers.split_at(numbers.len() / 2)
}

impl Random<'_> {
    /// A number from `distribution`. It is the number that the method of the same name would give.
    pub fn draw(&self, distribution: &Distribution) -> f64 {
        let Some((law, numbers)) = distribution.0.as_deref() else {
            fail("a `Distribution` is drawn from, but none was given")
        };
        match law {
            Law::Constant => numbers[0],
            Law::Uniform => self.uniform(numbers[0], numbers[1]),
            Law::Exponential => self.exponential(numbers[0]),
            Law::Normal => self.normal(numbers[0], numbers[1]),
            Law::Lognormal => self.lognormal(numbers[0], numbers[1]),
            Law::Triangular => self.triangular(numbers[0], numbers[1], numbers[2]),
            Law::Gamma => self.gamma(numbers[0], numbers[1]),
            Law::Weibull => self.weibull(numbers[0], numbers[1]),
            Law::Poisson => self.poisson(numbers[0]) as f64,
            Law::Empirical => self.empirical(numbers),
            Law::Weighted => numbers[self.weighted(halves(numbers).1)],
        }
    }
}

fn number(text: &str) -> Result<f64, String> {
    text.trim().parse().map_err(|_| format!("`{}` is not a number", text.trim()))
}

/// Between semicolons, a comma is a decimal comma.
fn with_decimal_points(list: &str) -> Result<String, String> {
    let after_commas = || list.split(',').skip(1);
    if list.contains(';') {
        Ok(list.replace(',', ".").replace(';', ","))
    } else if after_commas().any(|it| it.starts_with(' '))
        && after_commas().any(|it| it.starts_with(char::is_numeric))
    {
        Err("some of its commas may be decimal commas; write decimal points, or `;` between the numbers"
            .to_owned())
    } else {
        Ok(list.to_owned())
    }
}

impl FromStr for Distribution {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let Some((name, list)) = text.strip_suffix(')').and_then(|call| call.split_once('(')) else {
            // `1,250` may have a mark of thousands.
            let has_decimal_comma = text.split_once(',').is_some_and(|(_, digits)| digits.len() != 3);
            return match number(&if has_decimal_comma { text.replace(',', ".") } else { text.to_owned() }) {
                Ok(value) => Self::checked(Law::Constant, vec![value]),
                Err(_) if text == "none" => Ok(Self::default()),
                Err(_) => Err("write a number, or a call such as `lognormal(20, 8)`".to_owned()),
            };
        };
        let (name, names) = (name.trim(), LAWS.map(|(_, name, _)| name));
        let Some(&(law, ..)) = LAWS.iter().find(|(_, known, _)| *known == name) else {
            return Err(match hint(name, names) {
                hint if hint.is_empty() => format!("`{name}` is none of {}", names.join(", ")),
                hint => format!("there is no distribution `{name}`{hint}"),
            });
        };
        let list = with_decimal_points(list)?;
        let items: Vec<&str> = if list.trim().is_empty() { Vec::new() } else { list.split(',').collect() };
        let items = if law == Law::Weighted {
            let pairs: Option<(Vec<_>, Vec<_>)> = items.iter().map(|item| item.split_once(':')).collect();
            let (values, weights) = pairs.ok_or("write `weighted(value: weight, value: weight)`")?;
            [values, weights].concat()
        } else {
            items
        };
        Self::checked(law, items.into_iter().map(number).collect::<Result<_, _>>()?)
    }
}

impl fmt::Display for Distribution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((law, numbers)) = self.0.as_deref() else { return f.write_str("none") };
        let (values, weights) = halves(numbers);
        let items: Vec<_> = match law {
            Law::Weighted => {
                values.iter().zip(weights).map(|(value, weight)| format!("{value}: {weight}")).collect()
            }
            _ => numbers.iter().map(f64::to_string).collect(),
        };
        write!(f, "{}({})", LAWS[*law as usize].1, items.join(", "))
    }
}

impl Serialize for Distribution {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Distribution {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;
    use crate::values::data::{data_value, parse_data};

    #[test]
    fn each_reads_back_and_draws_what_its_method_draws() {
        type Draw = fn(Random) -> f64;
        let cases: [(&str, Draw); 11] = [
            ("2.5", |_| 2.5),
            ("uniform(1, 2)", |rng| rng.uniform(1.0, 2.0)),
            (" exponential( 3 ) ", |rng| rng.exponential(3.0)),
            ("normal(-1, 2)", |rng| rng.normal(-1.0, 2.0)),
            ("lognormal(20, 8)", |rng| rng.lognormal(20.0, 8.0)),
            ("triangular(1,2,7)", |rng| rng.triangular(1.0, 2.0, 7.0)),
            ("gamma(2, 3)", |rng| rng.gamma(2.0, 3.0)),
            ("weibull(2, 3)", |rng| rng.weibull(2.0, 3.0)),
            ("poisson(4)", |rng| rng.poisson(4.0) as f64),
            ("empirical(3, 5, 9)", |rng| rng.empirical(&[3.0, 5.0, 9.0])),
            ("weighted(1: 0.7, 5: 0.3)", |rng| [1.0, 5.0][rng.weighted([0.7, 0.3])]),
        ];
        for (text, method) in cases {
            let distribution: Distribution = parse_data(text).unwrap();
            assert_eq!(parse_data(&data_value(&distribution).to_json().unwrap()), Ok(distribution.clone()));
            let (ours, theirs) = (Cell::new(1), Cell::new(1));
            assert!((0..100).all(|_| Random(&ours).draw(&distribution) == method(Random(&theirs))), "{text}");
        }
    }

    #[test]
    fn a_mistake_says_what_to_write() {
        for (text, expected) in [
            ("lognormal(20)", "write `lognormal(mean, deviation)`"),
            ("lognorml(20, 8)", "did you mean `lognormal`?"),
            ("erlang(2, 8)", "is none of constant, uniform"),
            ("uniform(2, 1)", "`high - low`"),
            ("gamma(2, x)", "`x` is not a number"),
            ("weighted(1, 2)", "value: weight"),
            ("empirical()", "at least one value"),
            ("exponential", "a call such as"),
        ] {
            let cause = parse_data::<Distribution>(text).unwrap_err();
            assert!(cause.contains(expected), "{cause}");
        }
    }

    #[test]
    fn decimal_commas_are_read_or_refused() {
        assert_eq!("1,25".parse(), Ok(Distribution::constant(1.25)));
        assert_eq!("triangular(0,25; 0,5; 1)".parse(), Ok(Distribution::triangular(0.25, 0.5, 1.0)));
        assert_eq!("uniform(0,5)".parse(), Ok(Distribution::uniform(0.0, 5.0)));
        for doubtful in ["empirical(0,5, 1,5)", "1,250", "exponential(0,5)"] {
            assert!(doubtful.parse::<Distribution>().is_err(), "{doubtful}");
        }
    }
}
