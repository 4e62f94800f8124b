//! The built-ins of SWRL that plain SQL has.

use crate::typed::Typed;

fn all(arguments: &[Typed], test: impl Fn(&Typed) -> String) -> String {
    Vec::from_iter(arguments.iter().map(test)).join(" AND ")
}

fn are_numbers(arguments: &[Typed]) -> String {
    all(arguments, |it| format!("{} IN ('decimal', 'double', 'float')", it.kind))
}

fn are_texts(arguments: &[Typed]) -> String {
    all(arguments, |Typed { kind, .. }| {
        format!("({kind} IN ('string', 'anyURI') OR {kind} LIKE '@%')")
    })
}

pub(super) fn equal(a: &Typed, b: &Typed) -> String {
    format!(
        "({} = {} AND (nullif({}, 'NaN') = {} OR {}) IS TRUE)",
        a.value,
        b.value,
        a.kind,
        b.kind,
        are_numbers(&[a.clone(), b.clone()])
    )
}

fn less(a: &Typed, b: &Typed) -> String {
    let ordered = "'string', 'boolean', 'date', 'dateTime', 'time', 'gYear', 'gYearMonth'";
    let numbers = are_numbers(&[a.clone(), b.clone()]);
    format!(
        "({} < {} AND ({kind} = {} AND {kind} IN ({ordered}) OR {numbers}))",
        a.value,
        b.value,
        b.kind,
        kind = a.kind
    )
}

/// Of one that gives no argument a value.
pub(super) fn test(name: &str, arguments: &[Typed]) -> Option<String> {
    let at_most =
        |a: &Typed, b| format!("({} OR {} AND {} <> 'iri')", less(a, b), equal(a, b), a.kind);
    let of_texts = |test: String| format!("{test} AND {}", are_texts(arguments));
    Some(match (name, arguments) {
        ("notEqual", [a, b]) => format!("NOT {}", equal(a, b)),
        ("lessThan", [a, b]) | ("greaterThan", [b, a]) => less(a, b),
        ("lessThanOrEqual", [a, b]) | ("greaterThanOrEqual", [b, a]) => at_most(a, b),
        ("contains", [a, b]) => of_texts(format!("instr({}, {}) > 0", a.value, b.value)),
        ("startsWith", [a, b]) => of_texts(format!("instr({}, {}) = 1", a.value, b.value)),
        ("endsWith", [Typed { value: a, .. }, Typed { value: b, .. }]) => {
            of_texts(format!("substr({a}, length({a}) - length({b}) + 1) = {b}"))
        }
        ("Literal", [only]) => format!("{} <> 'iri'", only.kind),
        ("integer", [Typed { value, kind }]) => {
            format!("{kind} = 'decimal' AND {value} = CAST({value} AS BIGINT)")
        }
        ("string" | "decimal" | "double" | "float" | "boolean" | "dateTime", [only]) => {
            format!("{} = '{name}'", only.kind)
        }
        _ => return None,
    })
}

/// The value of the first argument, given the others, and a test that it has one.
pub(super) fn function(name: &str, others: &[Typed]) -> Option<(Typed, String)> {
    let joined =
        |operator| Vec::from_iter(others.iter().map(|it| it.value.as_str())).join(operator);
    // SQLite has no exact decimals. With 15 digits, 0.1 + 0.2 is 0.3 again.
    let number = |value: String, test: String| {
        let is_exact = all(others, |it| format!("{} = 'decimal'", it.kind));
        let kind = format!("CASE WHEN {is_exact} THEN 'decimal' ELSE 'double' END");
        (
            Typed { value: format!("+CAST(printf('%.15g', {value}) AS NUMERIC)"), kind },
            are_numbers(others) + &test,
        )
    };
    Some(match (name, others) {
        ("equal", [only]) => (only.clone(), "1 = 1".to_owned()),
        ("add", [_, ..]) => number(joined(" + "), String::new()),
        ("subtract", [_, ..]) => number(joined(" - "), String::new()),
        ("multiply", [_, ..]) => number(joined(" * "), String::new()),
        ("divide", [a, b]) => {
            number(format!("1.0 * {} / {}", a.value, b.value), format!(" AND {} <> 0", b.value))
        }
        ("unaryMinus", [only]) => number(format!("0 - {}", only.value), String::new()),
        ("abs", [only]) => number(format!("abs({})", only.value), String::new()),
        ("stringLength", [only]) => {
            (Typed::new(format!("length({})", only.value), "decimal"), are_texts(others))
        }
        ("stringConcat", [_, ..]) => (
            Typed::new(format!("('' || {})", joined(" || ")), "string"),
            all(others, |it| format!("{} <> 'iri'", it.kind)),
        ),
        _ => return None,
    })
}
