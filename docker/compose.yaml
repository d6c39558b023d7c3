# docker compose -f docker/compose.yaml up        the service, on the GPU
# docker compose -f docker/compose.yaml up cpu    the same with no GPU
# docker compose -f docker/compose.yaml run --rm gpu solve examples/clustered100.tsp
#
# GPU_ACO_TOKEN is the service's token. Without one it makes its own, and logs it.
# PORT is its port on this machine, and SERVE holds more options, such as --roads city.osm.pbf.
# DATA is the folder that the solver sees, by default the repository. To own the files that it
# writes there, add --user "$(id -u):$(id -g)".
name: gpu-aco

x-solver: &solver
  command: serve --host 0.0.0.0 ${SERVE:-}
  environment:
    GPU_ACO_TOKEN: ${GPU_ACO_TOKEN:-}
  ports:
    - 127.0.0.1:${PORT:-3000}:3000
  healthcheck:
    test:
      - CMD
      - python
      - -c
      - import urllib.request as web; web.build_opener(web.ProxyHandler({})).open("http://127.0.0.1:3000/health")
    interval: 10s
    timeout: 5s
    start_period: 5m # the first start compiles kernels, and may prepare a map
  stop_grace_period: 35s # for searches to return, and for their clients to fetch the results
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
