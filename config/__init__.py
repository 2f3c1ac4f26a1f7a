"""Settings, routes and entry points. It puts the apps together, and none of them imports it."""
