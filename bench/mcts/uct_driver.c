// Runs a fixed number of simulations of the native UCT player whose source is named by UCT_SOURCE.
#define main player_main
#include UCT_SOURCE
#undef main

int main(int argc, char **argv) {
  if (argc != 2) return 2;
  nodes = calloc(MAX_NODES, sizeof(Node));
  used = 1;
  for (long left = atol(argv[1]); left > 0; left--) simulate(nodes, START);
  return nodes->visits != atol(argv[1]);
}
