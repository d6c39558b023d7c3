# docker compose -f docker/compose.yaml run --rm gpu solve examples/clustered100.tsp
#
# DATA is the folder that the solver sees, by default the repository. To own the files that it
# writes there, add --user "$(id -u):$(id -g)".
name: gpu-aco

x-solver: &solver
  command: ["doctor"]
  volumes:
    - ${DATA:-..}:/data
    - cache:/cache

services:
  gpu:
    <<: *solver
    image: gpu-aco:gpu
    build:
      context: ..
      dockerfile: docker/Dockerfile
      target: gpu
      args:
        CUDA: ${CUDA:-12}
    deploy:
      resources:
        reservations:
          devices:
            - driver: nvidia
              count: all
              capabilities: [gpu]

  cpu:
    <<: *solver
    image: gpu-aco:cpu
    profiles: [cpu]
    build:
      context: ..
      dockerfile: docker/Dockerfile
      target: cpu

  test:
    image: gpu-aco:test
    profiles: [test]
    build:
      context: ..
      dockerfile: docker/Dockerfile
      target: test

volumes:
  cache:
