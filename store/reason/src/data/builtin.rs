//! SWRL's built-ins for comparisons, arithmetic, booleans and strings.

use std::cmp::Ordering;

use oxsdatatypes::Decimal;
use roost_model::{Term, vocab::swrlb};

use super::Value;

#[derive(Debug, Clone, Copy)]
pub(crate) enum Builtin {
    /// Tests all its arguments.
    Test(fn(&[Value]) -> Option<bool>),
    /// Computes the first argument from the others.
    Function(fn(&[Value]) -> Option<Value>),
    /// Computes several possible values of the first argument from the others.
    Relation(fn(&[Value]) -> Option<Vec<Value>>),
}

fn ordered(values: &[Value], test: fn(Ordering) -> bool) -> Option<bool> {
    let [a, b] = values else { return None };
    a.compare(b).map(test)
}

/// Folds the values with an arithmetic operator. The result is exact for integers and decimals, and
/// is a double if any value is a float or a double.
fn folded(
    values: &[Value],
    exact: fn(Decimal, Decimal) -> Option<Decimal>,
    real: fn(f64, f64) -> f64,
) -> Option<Value> {
    let (first, others) = values.split_first()?;
    first.real()?;
    others.iter().try_fold(first.clone(), |result, next| match (&result, next) {
        (Value::Number(a), Value::Number(b)) => exact(*a, *b).map(Value::Number),
        _ => Some(Value::double(real(result.real()?, next.real()?))),
    })
}

fn mapped(
    values: &[Value],
    exact: fn(Decimal) -> Option<Decimal>,
    real: fn(f64) -> f64,
) -> Option<Value> {
    match values {
        [Value::Number(number)] => exact(*number).map(Value::Number),
        _ => of_real(values, real),
    }
}

fn of_real(values: &[Value], function: fn(f64) -> f64) -> Option<Value> {
    let [only] = values else { return None };
    Some(Value::double(function(only.real()?)))
}

fn power(values: &[Value]) -> Option<Value> {
    match values {
        [Value::Number(base), Value::Number(exponent)]
            if let Ok(times) = exponent.to_string().parse::<u8>() =>
        {
            (0..times)
                .try_fold(Decimal::from(1), |product, _| product.checked_mul(*base))
                .map(Value::Number)
        }
        [base, exponent] => Some(Value::double(base.real()?.powf(exponent.real()?))),
        _ => None,
    }
}

/// Rounds half to even. The optional second argument is the number of decimal places.
fn round_to_even(values: &[Value]) -> Option<Value> {
    let whole = |number: Decimal| {
        let rounded = number.checked_round()?;
        let is_half = rounded.checked_sub(number)?.checked_mul(2)? == 1.into();
        if is_half && rounded.checked_rem(2)? != 0.into() {
            rounded.checked_sub(1)
        } else {
            Some(rounded)
        }
    };
    let [number, places] = values else { return mapped(values, whole, f64::round_ties_even) };
    let scale = power(&[Value::Number(10.into()), places.clone()])?;
    let scaled = folded(&[number.clone(), scale.clone()], Decimal::checked_mul, |a, b| a * b)?;
    folded(&[round_to_even(&[scaled])?, scale], Decimal::checked_div, |a, b| a / b)
}

/// Rounds to the nearest integer, and a half towards positive infinity.
fn round(number: f64) -> f64 {
    if number - number.floor() < 0.5 { number.floor() } else { number.ceil() }
}

/// Implements `fn:replace`. In XPath's replacement text a group number has one digit, and a
/// backslash escapes a dollar sign.
fn replace(values: &[Value]) -> Option<Value> {
    let mut replacement = String::new();
    let mut rest = values.get(2)?.text()?.chars();
    while let Some(next) = rest.next() {
        match next {
            '$' => replacement += &format!("${{{}}}", rest.next()?),
            '\\' => replacement += &rest.next()?.to_string().replace('$', "$$"),
            other => replacement.push(other),
        }
    }
    Some(text(pattern(values, 3)?.replace_all(values[0].text()?, replacement)))
}

fn texts<const N: usize>(values: &[Value]) -> Option<[&str; N]> {
    values.iter().map(Value::text).collect::<Option<Vec<_>>>()?.try_into().ok()
}

fn lowered(values: &[Value]) -> Option<[String; 2]> {
    Some(texts(values)?.map(str::to_lowercase))
}

fn text(text: impl AsRef<str>) -> Value {
    Value::Text(text.as_ref().into())
}

/// Implements `fn:substring`, whose positions count from 1.
fn substring(values: &[Value]) -> Option<Value> {
    let whole = values.first()?.text()?;
    let start = values.get(1)?.real()?.round();
    let end =
        values.get(2).map_or(Some(f64::INFINITY), |length| Some(start + length.real()?.round()))?;
    let within =
        (1u32..).zip(whole.chars()).filter(|(at, _)| (start..end).contains(&f64::from(*at)));
    Some(text(within.map(|(_, c)| c).collect::<String>()))
}

fn translate(values: &[Value]) -> Option<Value> {
    let [whole, from, to] = texts(values)?;
    let swap =
        |c| from.chars().position(|source| source == c).map_or(Some(c), |at| to.chars().nth(at));
    Some(text(whole.chars().filter_map(swap).collect::<String>()))
}

/// Compiles the second of `values` as a regular expression, with the flags at the index `flags`.
fn pattern(values: &[Value], flags: usize) -> Option<std::rc::Rc<regex::Regex>> {
    let flags = values.get(flags).and_then(Value::text).unwrap_or_default();
    super::pattern::compiled(values.get(1)?.text()?, flags)
}

impl Builtin {
    /// Returns the built-in with this IRI. Returns `None` if it is unknown, or if its pattern uses
    /// a feature that the `regex` crate lacks, such as a back-reference.
    pub fn called(iri: &str, arguments: &[Term]) -> Option<Self> {
        let pattern = match iri.strip_prefix(swrlb::NAMESPACE)? {
            "matches" => arguments.get(1),
            "replace" | "tokenize" => arguments.get(2),
            _ => None,
        };
        let is_bad = pattern
            .and_then(Term::as_literal)
            .is_some_and(|literal| super::pattern::compiled(&literal.lexical, "").is_none());
        Self::named(iri).filter(|_| !is_bad)
    }

    fn named(iri: &str) -> Option<Self> {
        use Builtin::{Function, Relation, Test};
        Some(match iri.strip_prefix(swrlb::NAMESPACE)? {
            "equal" => Function(|args| args.first().cloned()),
            "notEqual" => Test(|args| {
                Some(
                    !ordered(args, Ordering::is_eq).unwrap_or(false)
                        && args.iter().all(Value::is_known),
                )
            }),
            "lessThan" => Test(|args| ordered(args, Ordering::is_lt)),
            "lessThanOrEqual" => Test(|args| ordered(args, Ordering::is_le)),
            "greaterThan" => Test(|args| ordered(args, Ordering::is_gt)),
            "greaterThanOrEqual" => Test(|args| ordered(args, Ordering::is_ge)),

            "add" => Function(|args| folded(args, Decimal::checked_add, |a, b| a + b)),
            "subtract" => Function(|args| folded(args, Decimal::checked_sub, |a, b| a - b)),
            "multiply" => Function(|args| folded(args, Decimal::checked_mul, |a, b| a * b)),
            "divide" => Function(|args| folded(args, Decimal::checked_div, |a, b| a / b)),
            "integerDivide" => Function(|args| {
                folded(
                    args,
                    |a, b| a.checked_sub(a.checked_rem(b)?)?.checked_div(b),
                    |a, b| (a / b).trunc(),
                )
            }),
            "mod" => Function(|args| folded(args, Decimal::checked_rem, |a, b| a % b)),
            "pow" => Function(power),
            "unaryPlus" => Function(|args| mapped(args, Some, |number| number)),
            "unaryMinus" => Function(|args| mapped(args, Decimal::checked_neg, |number| -number)),
            "abs" => Function(|args| mapped(args, Decimal::checked_abs, f64::abs)),
            "ceiling" => Function(|args| mapped(args, Decimal::checked_ceil, f64::ceil)),
            "floor" => Function(|args| mapped(args, Decimal::checked_floor, f64::floor)),
            "round" => Function(|args| mapped(args, Decimal::checked_round, round)),
            "roundHalfToEven" => Function(round_to_even),
            "sin" => Function(|args| of_real(args, f64::sin)),
            "cos" => Function(|args| of_real(args, f64::cos)),
            "tan" => Function(|args| of_real(args, f64::tan)),
            "booleanNot" => Function(|args| {
                if let [Value::Boolean(truth)] = args { Some(Value::Boolean(!truth)) } else { None }
            }),

            "stringEqualIgnoreCase" => Test(|args| lowered(args).map(|[a, b]| a == b)),
            "contains" => Test(|args| texts(args).map(|[a, b]| a.contains(b))),
            "containsIgnoreCase" => Test(|args| lowered(args).map(|[a, b]| a.contains(&b))),
            "startsWith" => Test(|args| texts(args).map(|[a, b]| a.starts_with(b))),
            "endsWith" => Test(|args| texts(args).map(|[a, b]| a.ends_with(b))),
            "matches" => Test(|args| Some(pattern(args, 2)?.is_match(args[0].text()?))),
            "stringConcat" => Function(|all| {
                Some(text(
                    all.iter().map(|value| value.literal().lexical.to_string()).collect::<String>(),
                ))
            }),
            "substring" => Function(substring),
            "stringLength" => Function(|args| {
                texts(args).map(|[string]| Value::Number((string.chars().count() as i64).into()))
            }),
            "normalizeSpace" => Function(|args| {
                texts(args)
                    .map(|[string]| text(Vec::from_iter(string.split_ascii_whitespace()).join(" ")))
            }),
            "upperCase" => Function(|args| texts(args).map(|[string]| text(string.to_uppercase()))),
            "lowerCase" => Function(|args| texts(args).map(|[string]| text(string.to_lowercase()))),
            "translate" => Function(translate),
            "substringBefore" => Function(|args| {
                texts(args).map(|[a, b]| text(a.split_once(b).unwrap_or_default().0))
            }),
            "substringAfter" => Function(|args| {
                texts(args).map(|[a, b]| text(a.split_once(b).unwrap_or_default().1))
            }),
            "replace" => Function(replace),
            "tokenize" => {
                Relation(|args| Some(pattern(args, 2)?.split(args[0].text()?).map(text).collect()))
            }
            _ => return None,
        })
    }

    /// Returns the values that the first argument can have, given the other arguments.
    pub fn results(self, others: &[Value]) -> Vec<Value> {
        match self {
            Self::Test(_) => Vec::new(),
            Self::Function(function) => Vec::from_iter(function(others)),
            Self::Relation(relation) => relation(others).unwrap_or_default(),
        }
    }

    pub fn holds(self, all: &[Value]) -> bool {
        match (self, all) {
            (Self::Test(test), _) => test(all).unwrap_or(false),
            (_, [first, others @ ..]) => self
                .results(others)
                .iter()
                .any(|result| result.compare(first) == Some(Ordering::Equal)),
            (_, []) => false,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn functions_give_what_xpath_does() {
        let value = |word: &str| word.parse().map_or_else(|_| text(word), Value::Number);
        for (name, arguments, expected) in [
            ("divide", &["7", "2"][..], "3.5"),
            ("integerDivide", &["-7", "2"], "-3"),
            ("pow", &["1.5", "2"], "2.25"),
            ("round", &["-2.5"], "-2"),
            ("roundHalfToEven", &["2.345", "2"], "2.34"),
            ("substring", &["Käuzchen", "2", "3"], "äuz"),
            ("replace", &["abc", "(b)", "$1x\\$"], "abx$c"),
            ("translate", &["owls", "ols", "aw"], "aww"),
            ("stringConcat", &["no. ", "7"], "no. 7"),
        ] {
            let function = Builtin::named(&[swrlb::NAMESPACE, name].concat()).unwrap();
            assert_eq!(
                function.results(&Vec::from_iter(arguments.iter().map(|word| value(word)))),
                [value(expected)],
                "{name}"
            );
        }
    }
}
