"""What the risk officer's pages show: readiness, drill-down, outlook and what-if. None of it is filed."""
