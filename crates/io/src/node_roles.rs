//! The roles and costs that a file gives the nodes of a mesh.

use crate::attributes::{Field, fields_in_use};
use crate::{Cause, Note, Places, ReadError};

/// What a word under `role` says: that a node is the source, that it is in the set of a field, or nothing.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Source,
    In(Field),
    Ordinary,
}

/// `listener`, `active` and `cut off` are what a table of an answer calls the nodes of a plain instance.
const ROLES: [(&str, Role); 8] = [
    ("source", Role::Source),
    ("required", Role::In(Field::Required)),
    ("excluded", Role::In(Field::Excluded)),
    ("optional", Role::In(Field::Optional)),
    ("node", Role::Ordinary),
    ("listener", Role::Ordinary),
    ("active", Role::Ordinary),
    ("cut off", Role::Ordinary),
];

const ANSWERS: [(&str, bool); 9] = [
    ("yes", true),
    ("y", true),
    ("true", true),
    ("1", true),
    ("x", true),
    ("no", false),
    ("n", false),
    ("false", false),
    ("0", false),
];

const FIELDS: [Field; 5] =
    [Field::Role, Field::Cost, Field::Required, Field::Excluded, Field::Optional];

/// What [`Places::node_roles`] finds, for the builders of a broadcast. The lists of nodes are in rising order.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct NodeRoles {
    /// The node that starts, if one is named.
    pub source: Option<usize>,
    /// Each node's cost, unless none has one.
    pub costs: Option<Vec<f64>>,
    /// The nodes that are active in any case.
    pub required: Vec<usize>,
    /// The nodes that never retransmit.
    pub excluded: Vec<usize>,
    /// The nodes that need not hear unless they are active.
    pub optional: Vec<usize>,
    /// Which further columns are used, and which are not. A file that has nothing like these columns gets no note.
    pub notes: Vec<Note>,
}

impl Places {
    /// What these columns or properties say of the items as nodes of a broadcast. All are optional.
    ///
    /// | Heading | Values | If blank |
    /// |---|---|---|
    /// | `role` | `source`, `required`, `excluded`, `optional`, or `node` for none of these | None of these |
    /// | `required`, `excluded`, `optional` | `yes`, `true`, `1` or `x`; `no`, `false` or `0` | No |
    /// | `cost` | What the node costs if it is active | Nothing for a required or an excluded node, and else an error |
    ///
    /// ```
    /// use geonetopt::io::{Distortion, Hints, csv};
    /// use geonetopt::prelude::*;
    ///
    /// let table = "x,y,role\n0,0,source\n1,0,excluded\n1,1,optional\n2,0,";
    /// let places = csv::read(table, &Hints::new())?.project(Distortion::DEFAULT)?;
    /// let roles = places.node_roles()?;
    /// let mesh = Broadcast::new(places.points()?, 1.5)?.with_source(roles.source.ok_or("no source")?)?;
    /// let mesh = mesh.with_excluded(roles.excluded)?.with_optional(roles.optional)?;
    /// assert_eq!(mesh.solve()?.into_solution()?.active(), [0, 2]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Names the line of an unknown word, of a cost that is missing, negative or no number, of a second source, and
    /// of an excluded node that must send; and a heading that is one slip from `required`, `excluded` or `optional`.
    pub fn node_roles(&self) -> Result<NodeRoles, ReadError> {
        let (further, items) = (&self.data.further, &self.data.items);
        let fields = fields_in_use(&FIELDS, items, &ROLES);
        let notes = if further.resembles(&FIELDS) { further.account(&fields)? } else { Vec::new() };
        let mut roles = NodeRoles { notes, ..NodeRoles::default() };
        let (mut costs, mut unpriced) = (Vec::new(), None);
        for (node, item) in items.iter().enumerate() {
            let expected = "a role: source, required, excluded, optional or node";
            let role = if fields.contains(&Field::Role) {
                item.word(Field::Role, expected, &ROLES)?
            } else {
                None
            };
            let is = |field: Field| {
                let answer = item.word(field, "yes or no", &ANSWERS)?;
                Ok::<_, ReadError>(answer == Some(true) || role == Some(Role::In(field)))
            };
            let (is_source, is_required) = (role == Some(Role::Source), is(Field::Required)?);
            let is_excluded = is(Field::Excluded)?;
            if is_excluded && (is_required || is_source) {
                return Err(Cause::unexpected("excluded", "possible for a node that must send")
                    .at(item.position));
            }
            if is_source && roles.source.replace(node).is_some() {
                return Err(
                    Cause::Count { what: "sources", expected: 1, found: 2 }.at(item.position)
                );
            }
            roles.required.extend(is_required.then_some(node));
            roles.excluded.extend(is_excluded.then_some(node));
            roles.optional.extend(is(Field::Optional)?.then_some(node));
            costs.push(item.amount(Field::Cost, "a cost of 0 or more")?);
            if costs[node].is_none() && !is_required && !is_excluded {
                unpriced.get_or_insert(item.position);
            }
        }
        if costs.iter().any(Option::is_some) {
            unpriced.map_or(Ok(()), |position| Err(Cause::Missing("a cost").at(position)))?;
            roles.costs = Some(costs.into_iter().map(Option::unwrap_or_default).collect());
        }
        Ok(roles)
    }
}
