package ontology;

/** What every class extends. */
public interface Resource {
    /** The class of everything. */
    Kind<Resource> KIND = new Kind<>("http://www.w3.org/2002/07/owl#Thing", Plain::new);

    /** The database that it is in. */
    Database database();

    /** Its IRI, or its blank node. */
    Value id();

    /** The object that stands for a resource, unless a factory makes another. */
    record Plain(Database database, Value id) implements Resource {}
}
