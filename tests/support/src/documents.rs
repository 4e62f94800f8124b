//! Documents that the tests of several crates edit.

/// Turtle with comments, blank nodes and an irregular layout, all of which a save must keep.
pub const COMMENTED: &str = "# Käuze
@prefix : <http://example.org/owls#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .

:Owl a owl:Class ; # nocturnal
   rdfs:label 'owl' , \"\"\"Eule\"\"\"@de ;
   :seenBy [ :name 'Ann' ; :friend [ :name 'Bo' ] ] , _:bob ;
   rdfs:subClassOf :Bird , [ a owl:Restriction ; # mostly
       owl:onProperty :eats ; owl:someValuesFrom :Mouse ] .
:Mouse a owl:Class ; :seenBy _:bob ; :weight 0.020 . :Bird a owl:Class . # two on a line
_:bob :name 'Bob' .
";
