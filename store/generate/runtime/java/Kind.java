package ontology;

import java.util.function.BiFunction;

/**
 * A class of the ontology. Each interface has its own as {@code KIND}.
 *
 * @param <T> the interface
 * @param iri the IRI of the class
 * @param plain creates the objects of the class while no factory is set
 */
public record Kind<T extends Resource>(String iri, BiFunction<Database, Value, T> plain) {}
