"""Tables to checked inputs."""
