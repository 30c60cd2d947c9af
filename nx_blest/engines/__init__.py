"""The engines that search a BVSS, and the choice among them. Private."""
