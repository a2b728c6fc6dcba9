//! What the globals hold when the program starts.

use super::Analysis;
use super::paths::Path;
use super::uses::Use;
use crate::c::program::statement::walk;
use crate::c::program::value::Value;

impl Analysis {
    /// The first value of a global or of a part of one, unless it is defined elsewhere.
    pub fn initial(&self, path: &Path) -> Option<Value> {
        let (program, root) = (&self.program, &self.program.variables[path.root]);
        if !root.is_shared() || !root.is_defined || path.derefs() > 0 || !path.is_exact() {
            return None;
        }
        let finder = self.plain_finder();
        // A string literal has no initialiser here, and is not zero.
        let is_plain = program.initialisers.contains_key(&path.root) || !root.is_temporary;
        let mut first = if root.is_weak || !is_plain { Value::LOST } else { Value::FALSE };
        let block = program.initialisers.get(&path.root).filter(|_| !root.is_weak);
        walk(block.map_or(&[], Vec::as_slice), &mut |statement| {
            let (Some(object), Some(value)) = (statement.target(), statement.values().next())
            else {
                return;
            };
            let Some(own) = finder.object(&object) else { return };
            let is_whole = object.of(program).is_aggregate();
            first = match value.uncast() {
                _ if own.root != path.root || self.paths.are_apart(finder, &own, path) => return,
                // A first member has the path of its struct, so this may be about a neighbour.
                _ if is_whole
                    && !path.cell().is_some_and(|it| {
                        it == path.root
                            || object.cell() == Some(it)
                            || program.contains(object.of(program), it)
                    })
                    && own.is_exact()
                    && !self.paths.may_be_overlaid(program, path) =>
                {
                    return;
                }
                // It is not known whether this clears the path or a neighbour, but a zero stays.
                Value::Constant(0) if is_whole && first == Value::FALSE => return,
                _ if is_whole || own != *path => Value::LOST,
                Value::Constant(constant) if value.constant().is_some() => {
                    Value::Constant(*constant)
                }
                Value::Function(it) if program.functions[*it].is_weak => Value::LOST,
                Value::Address(it) if it.cell().is_some_and(|it| program.variables[it].is_weak) => {
                    Value::LOST
                }
                Value::Address(_) | Value::Function(_) if object.of(program).target().is_some() => {
                    Value::TRUE
                }
                _ => Value::LOST,
            };
        });
        Some(first)
    }

    /// The value of a global, or of a part of one, that never changes.
    pub fn constant(&self, path: &Path) -> Option<Value> {
        let root = &self.program.variables[path.root];
        let is_left_alone = || {
            !root.is_public
                && !root.of.is_aggregate()
                && !self.addresses.is_exposed(path.root)
                && self.uses.users(Use::Writes(path.root)).next().is_none()
        };
        let is_constant = root.is_shared()
            && !root.of.element().is_volatile
            && (root.of.element().is_const || is_left_alone());
        is_constant.then(|| self.initial(path))?
    }
}
