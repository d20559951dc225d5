"""Trees and networks: flat arrays plus labels, validated once and immutable afterwards."""
