# Build from the repository's root: docker build -f docker/Dockerfile -t rd-connect .
FROM python:3.12-slim
COPY . /source
RUN pip install --no-cache-dir --constraint /source/requirements.lock /source \
    && useradd --create-home --uid 10001 analyst \
    && install --directory --owner analyst /data
USER analyst
ENV NUMBA_CACHE_DIR=/home/analyst/kernels MPLCONFIGDIR=/home/analyst/matplotlib
# Numba compiles for this processor. On one of another kind, the first run compiles again.
RUN python /source/docker/compile_kernels.py
WORKDIR /data
ENTRYPOINT ["rd-connect"]
CMD ["--help"]
