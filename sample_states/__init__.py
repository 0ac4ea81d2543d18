"""One script per filter that builds a scene from generated data, and the state that it saves."""
