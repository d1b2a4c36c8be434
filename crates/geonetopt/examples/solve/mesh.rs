//! From the columns of a file and flags to the roles in a broadcast.

use geonetopt::io::{AnyInstance, Label, NodeRoles};
use geonetopt::prelude::*;

use crate::arguments::Fields;
use crate::files::Fallible;
use crate::input::with;

/// A flag adds nodes to those of a column, and replaces its source or its costs.
pub(crate) fn with_roles(
    network: Broadcast,
    labels: &[&Label],
    roles: NodeRoles,
    fields: &mut Fields,
) -> Fallible<AnyInstance> {
    let only = |wanted: String, text: fn(&Label) -> [&Option<String>; 2]| {
        let mut nodes =
            (0..labels.len()).filter(|&node| text(labels[node]).contains(&&Some(wanted.clone())));
        nodes
            .next()
            .filter(|_| nodes.next().is_none())
            .ok_or(format!("no node is called `{wanted}`, or several are"))
    };
    let by_name =
        |text: String| text.parse().or_else(|_| only(text, |label| [&label.name, &label.id]));
    let by_id = fields.source_id.take().map(|id| only(id, |label| [&label.id; 2]));
    let mut source = fields.source.take().map(by_name).or(by_id).transpose()?.or(roles.source);
    let network = with(network, &mut source, Broadcast::with_source)?;
    let network = with(network, &mut fields.max_hops, Broadcast::with_max_hops)?;
    let network = with(network, &mut fields.costs.take().or(roles.costs), Broadcast::with_costs)?;

    // The nodes of a graph are mostly numbers, so a list has indices only if the file has no names or ids.
    let is_labelled = labels.iter().any(|label| label.name.is_some() || label.id.is_some());
    let listed = |text: String| {
        if is_labelled { only(text, |label| [&label.name, &label.id]) } else { by_name(text) }
    };
    let joined = |mut nodes: Vec<usize>, flag: &mut Option<Vec<String>>| {
        nodes.extend(flag.take().into_iter().flatten().map(listed).collect::<Result<Vec<_>, _>>()?);
        nodes.sort_unstable();
        nodes.dedup();
        Ok::<_, String>(nodes)
    };
    let network = network.with_required(joined(roles.required, &mut fields.required)?)?;
    let network = network.with_excluded(joined(roles.excluded, &mut fields.excluded)?)?;
    Ok(network.with_optional(joined(roles.optional, &mut fields.optional)?)?.into())
}
