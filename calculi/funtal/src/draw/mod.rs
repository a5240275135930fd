impl zarf_explorer::Draw for crate::Program {}
