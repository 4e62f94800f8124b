package ontology;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;
import java.util.Locale;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;

/** The built-ins of SWRL that rules can use. */
final class BuiltIn {
    /** The decimal places of a quotient. */
    private static final int PLACES = 18;

    private BuiltIn() {}

    /** Computes the first argument of a function from the others. Returns null if there is no result. */
    static Value compute(String name, List<Value> values) {
        String text = values.stream().map(Value::text).collect(Collectors.joining());
        return switch (name) {
            case "equal" -> values.get(0);
            case "stringConcat" -> Value.of(text, "string");
            case "stringLength" -> Value.of(text.codePointCount(0, text.length()), "integer");
            case "upperCase" -> Value.of(text.toUpperCase(Locale.ROOT), "string");
            case "lowerCase" -> Value.of(text.toLowerCase(Locale.ROOT), "string");
            case "add", "subtract", "multiply", "divide", "mod" -> fold(name, values);
            default -> null;
        };
    }

    static boolean holds(String name, List<Value> values) {
        Value a = values.get(0);
        if (values.size() == 1) {
            return switch (name) {
                case "individual" -> a.isResource();
                case "Literal" -> !a.isResource();
                case "decimal" -> number(a) instanceof BigDecimal;
                case "integer" -> number(a) instanceof BigDecimal exact && exact.stripTrailingZeros().scale() <= 0;
                default -> a.xsdType().equals(name);
            };
        }
        Value b = values.get(1);
        return switch (name) {
            case "notEqual" -> !isEqual(a, b);
            case "lessThan" -> compares(a, b, order -> order < 0);
            case "lessThanOrEqual" -> compares(a, b, order -> order <= 0);
            case "greaterThan" -> compares(a, b, order -> order > 0);
            case "greaterThanOrEqual" -> compares(a, b, order -> order >= 0);
            case "contains" -> a.text().contains(b.text());
            case "startsWith" -> a.text().startsWith(b.text());
            case "endsWith" -> a.text().endsWith(b.text());
            default -> isEqual(a, compute(name, values.subList(1, values.size())));
        };
    }

    private static boolean isEqual(Value a, Value b) {
        return b != null && (a.equals(b) || compares(a, b, order -> order == 0));
    }

    private static boolean compares(Value a, Value b, IntPredicate test) {
        Number one = number(a);
        Number other = number(b);
        if (one instanceof BigDecimal x && other instanceof BigDecimal y) {
            return test.test(x.compareTo(y));
        } else if (one != null && other != null) {
            double x = one.doubleValue();
            double y = other.doubleValue();
            return !Double.isNaN(x) && !Double.isNaN(y) && test.test(x == y ? 0 : Double.compare(x, y));
        }
        return !a.xsdType().isEmpty() && a.xsdType().equals(b.xsdType()) && test.test(a.text().compareTo(b.text()));
    }

    private static Number number(Value value) {
        String type = value.xsdType();
        if (type.equals("double") || type.equals("float")) {
            return value.asDouble();
        }
        boolean isExact = List.of("decimal", "integer", "int", "long", "short", "byte").contains(type)
            || type.endsWith("Integer") || type.startsWith("unsigned");
        try {
            return isExact ? new BigDecimal(value.text().trim()) : null;
        } catch (NumberFormatException malformed) {
            return null;
        }
    }

    private static Value fold(String name, List<Value> values) {
        Number result = number(values.get(0));
        for (Value value : values.subList(1, values.size())) {
            Number next = number(value);
            result = result == null || next == null ? null : apply(name, result, next);
        }
        if (result instanceof BigDecimal exact) {
            BigDecimal stripped = exact.stripTrailingZeros();
            return Value.of(stripped.toPlainString(), stripped.scale() <= 0 ? "integer" : "decimal");
        }
        return result == null ? null : Value.of(result, "double");
    }

    private static Number apply(String name, Number one, Number other) {
        if (one instanceof BigDecimal a && other instanceof BigDecimal b) {
            return switch (name) {
                case "add" -> a.add(b);
                case "subtract" -> a.subtract(b);
                case "multiply" -> a.multiply(b);
                case "mod" -> b.signum() == 0 ? null : a.remainder(b);
                default -> b.signum() == 0 ? null : a.divide(b, PLACES, RoundingMode.DOWN);
            };
        }
        double a = one.doubleValue();
        double b = other.doubleValue();
        return switch (name) {
            case "add" -> a + b;
            case "subtract" -> a - b;
            case "multiply" -> a * b;
            case "mod" -> a % b;
            default -> a / b;
        };
    }
}
