//! The built-ins of SWRL that plain SQL has.

use crate::{Engine, typed::Typed};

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

fn less(a: &Typed, b: &Typed, engine: Engine) -> String {
    let ordered = "'string', 'boolean', 'date', 'dateTime', 'time', 'gYear', 'gYearMonth'";
    let (numbers, alike) = (
        are_numbers(&[a.clone(), b.clone()]),
        format!("{0} = {1} AND {0} IN ({ordered})", a.kind, b.kind),
    );
    let (a, b) = (&a.value, &b.value);
    match engine {
        Engine::Sqlite => format!("({a} < {b} AND ({alike} OR {numbers}))"),
        Engine::Postgres => format!(
            "({alike} AND {a} < {b} COLLATE \"C\" OR {numbers} AND {} < {})",
            engine.number(a),
            engine.number(b)
        ),
    }
}

/// Of one that gives no argument a value.
pub(super) fn test(name: &str, arguments: &[Typed], engine: Engine) -> Option<String> {
    let place = if engine == Engine::Sqlite { "instr" } else { "strpos" };
    let at_most = |a: &Typed, b| {
        format!("({} OR {} AND {} <> 'iri')", less(a, b, engine), equal(a, b), a.kind)
    };
    let of_texts = |test: String| format!("{test} AND {}", are_texts(arguments));
    Some(match (name, arguments) {
        ("notEqual", [a, b]) => format!("NOT {}", equal(a, b)),
        ("lessThan", [a, b]) | ("greaterThan", [b, a]) => less(a, b, engine),
        ("lessThanOrEqual", [a, b]) | ("greaterThanOrEqual", [b, a]) => at_most(a, b),
        ("contains", [a, b]) => of_texts(format!("{place}({}, {}) > 0", a.value, b.value)),
        ("startsWith", [a, b]) => of_texts(format!("{place}({}, {}) = 1", a.value, b.value)),
        ("endsWith", [Typed { value: a, .. }, Typed { value: b, .. }]) => {
            of_texts(format!("substr({a}, length({a}) - length({b}) + 1) = {b}"))
        }
        ("Literal", [only]) => format!("{} <> 'iri'", only.kind),
        ("integer", [Typed { value, kind }]) if engine == Engine::Postgres => {
            format!("{kind} = 'decimal' AND {value} NOT LIKE '%.%'")
        }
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
pub(super) fn function(name: &str, others: &[Typed], engine: Engine) -> Option<(Typed, String)> {
    let numbers = Vec::from_iter(others.iter().map(|it| engine.number(&it.value)));
    // SQLite has no exact decimals. With 15 digits, 0.1 + 0.2 is 0.3 again.
    let number = |value: String, test: String| {
        let is_exact = all(others, |it| format!("{} = 'decimal'", it.kind));
        let kind = format!("CASE WHEN {is_exact} THEN 'decimal' ELSE 'double' END");
        let value = match engine {
            Engine::Sqlite => format!("+CAST(printf('%.15g', {value}) AS NUMERIC)"),
            Engine::Postgres => format!("roost_numeral({value})"),
        };
        (Typed { value, kind }, are_numbers(others) + &test)
    };
    Some(match (name, others) {
        ("equal", [only]) => (only.clone(), "1 = 1".to_owned()),
        ("add", [_, ..]) => number(numbers.join(" + "), String::new()),
        ("subtract", [_, ..]) => number(numbers.join(" - "), String::new()),
        ("multiply", [_, ..]) => number(numbers.join(" * "), String::new()),
        ("divide", [_, _]) => number(
            format!("1.0 * {} / nullif({}, 0)", numbers[0], numbers[1]),
            format!(" AND {} <> 0", numbers[1]),
        ),
        ("unaryMinus", [_]) => number(format!("0 - {}", numbers[0]), String::new()),
        ("abs", [_]) => number(format!("abs({})", numbers[0]), String::new()),
        ("stringLength", [only]) => {
            let (length, _) = number(format!("length({})", only.value), String::new());
            (Typed::new(length.value, "decimal"), are_texts(others))
        }
        ("stringConcat", [_, ..]) => (
            Typed::new(
                format!(
                    "('' || {})",
                    Vec::from_iter(others.iter().map(|it| &*it.value)).join(" || ")
                ),
                "string",
            ),
            all(others, |it| format!("{} <> 'iri'", it.kind)),
        ),
        _ => return None,
    })
}
