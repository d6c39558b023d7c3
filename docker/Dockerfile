# hadolint global ignore=DL3008,DL3013
# Build from the repository's root, or use the targets of docker.mk.
#   gpu   the solver for NVIDIA GPUs (the default)
#   cpu   the solver without CuPy
#   test  the test suite, which needs no GPU

FROM python:3.12-slim-bookworm AS base
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_ROOT_USER_ACTION=ignore

# The gpu image has g++ too: `doctor` compares the GPU with the cpu backend.
# Each user gets a private part of /cache, so any --user can share one volume.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends g++ \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 1000 aco \
    && install --directory --mode 1777 /cache /data
ENV GPU_ACO_CACHE=/cache MPLCONFIGDIR=/tmp/matplotlib

WORKDIR /src
COPY pyproject.toml README.md LICENSE ./
COPY gpu_aco gpu_aco
COPY kernels kernels
COPY examples examples


FROM base AS test
RUN pip install ".[test,dask,compiler,server]"
COPY benchmarks benchmarks
COPY docker docker
COPY docs docs
COPY tests tests
ENV HYPOTHESIS_STORAGE_DIRECTORY=/tmp/hypothesis
USER 1000
ENTRYPOINT ["python", "-m", "pytest", "-p", "no:cacheprovider"]


FROM base AS cpu
RUN pip install ".[server,roads,toolpaths]"
USER 1000
WORKDIR /data
# With no shell in between, `docker stop` reaches the solver, which then saves its best tour.
ENTRYPOINT ["gpu-aco"]
CMD ["--help"]


FROM base AS gpu
# 12 needs driver 525 or later. 13 needs driver 580 or later, and a Turing GPU or newer.
ARG CUDA=12
RUN pip install ".[cuda${CUDA},dask,server,roads,toolpaths]"
# These tell the NVIDIA Container Toolkit to mount the driver. CUDA itself comes with CuPy.
ENV NVIDIA_VISIBLE_DEVICES=all NVIDIA_DRIVER_CAPABILITIES=compute,utility
USER 1000
WORKDIR /data
ENTRYPOINT ["gpu-aco"]
CMD ["--help"]
