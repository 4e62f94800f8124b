//! What the axioms say about properties: which imply which, and which are transitive.

use std::collections::BTreeSet;

use foldhash::HashMap;

use crate::{Id, Link, Result, reader::ScopedReader};

/// The query for inclusions. Each row has an ontology, a property, a property that it implies, and
/// whether that one is reversed.
pub(crate) const INCLUSIONS: &str = "SELECT ontology, sub_property AS below, super_property AS above, 0 AS is_turned FROM $sub_object_property_of
    UNION ALL SELECT ontology, sub_property, super_property, 0 FROM $sub_data_property_of
    UNION ALL SELECT ontology, sub_property, super_property, 0 FROM $sub_annotation_property_of
    UNION ALL SELECT ontology, property, inverse, 1 FROM $inverse_object_properties
    UNION ALL SELECT ontology, inverse, property, 1 FROM $inverse_object_properties
    UNION ALL SELECT ontology, property, property, 1 FROM $symmetric_object_property
    UNION ALL SELECT ontology, a.member, b.member, 0 FROM $equivalent_object_properties
      JOIN $equivalent_object_properties_properties a ON a.owner = id
      JOIN $equivalent_object_properties_properties b ON b.owner = id
    UNION ALL SELECT ontology, a.member, b.member, 0 FROM $equivalent_data_properties
      JOIN $equivalent_data_properties_properties a ON a.owner = id
      JOIN $equivalent_data_properties_properties b ON b.owner = id";

pub(crate) struct Properties {
    below: HashMap<Link, Vec<Link>>,
    transitive: BTreeSet<Id>,
}

impl Properties {
    pub fn read(reader: &ScopedReader) -> Result<Self> {
        let tables = &reader.tables;
        let scope = reader.within("ontology");
        let sql = "SELECT id, property FROM $object_inverse_of";
        let inverses =
            HashMap::from_iter(tables.rows(sql, &[], |row| (row.integer(0), row.integer(1)))?);
        let link =
            |id| inverses.get(&id).map_or(Link::of(id), |property| Link::of(*property).reversed());

        let mut below = HashMap::<_, Vec<_>>::default();
        // 66 is the tag of a property chain.
        let sql = format!(
            "SELECT below, above, is_turned FROM ({INCLUSIONS}) i WHERE below & 127 <> 66{scope}"
        );
        tables.each(&sql, &[], &mut |row| {
            let sub = link(row.integer(0));
            let above = link(row.integer(1));
            let sub = if row.integer(2) == 1 { sub.reversed() } else { sub };
            below.entry(above).or_default().push(sub);
            below.entry(above.reversed()).or_default().push(sub.reversed());
        })?;

        let sql = format!("SELECT property FROM $transitive_object_property WHERE 1 = 1{scope}");
        let stated = tables.ids(&sql, &[])?.into_iter().map(|id| link(id).property);
        Ok(Self {
            below,
            transitive: stated.chain([Link::SUB_CLASS_OF, Link::SUB_PROPERTY_OF]).collect(),
        })
    }

    /// Returns the links that imply `link`, including `link` itself.
    pub fn implying(&self, link: Link) -> BTreeSet<Link> {
        let mut found = BTreeSet::from([link]);
        let mut pending = vec![link];
        while let Some(next) = pending.pop() {
            pending.extend(
                self.below.get(&next).into_iter().flatten().filter(|below| found.insert(**below)),
            );
        }
        found
    }

    pub fn is_transitive(&self, link: Link) -> bool {
        self.transitive.contains(&link.property)
    }
}
