# A sweep as a job of KubeRay 1.6 or later: kubectl apply -f kuberay-job.yaml
#
# Fill in:
#   - the image, twice: scp-ray and ray[default] installed, with Ray's version as in rayVersion;
#   - the bucket, and a secret `scp-ray-s3` with AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: scp-ray-sweep
spec:
  entrypoint: scp-ray sweep --benchmark all --out s3://YOUR-BUCKET/study
  # `ray job stop` would kill the sweep after 3 s, perhaps before S3 has all its searches.
  runtimeEnvYAML: |
    env_vars:
      RAY_JOB_STOP_WAIT_TIME_S: "30"
  # A retry gets a new cluster and continues from the bucket's records and checkpoints.
  # Exit status 1 is retried too, which runs the `error` and `missing` instances again.
  backoffLimit: 3
  shutdownAfterJobFinishes: true
  rayClusterSpec:
    rayVersion: "2.61.0"
    # This Ray starts only with a token. KubeRay makes one, and gives it to every pod and to the
    # job's submitter.
    authOptions:
      mode: token
    enableInTreeAutoscaling: true
    headGroupSpec:
      rayStartParams:
        num-cpus: "0"  # the head downloads, parses and stores, and solves nothing
      template:
        spec:
          containers:
            - name: ray-head
              image: YOUR-IMAGE
              envFrom:
                - secretRef:
                    name: scp-ray-s3
              resources:
                requests: {cpu: "2", memory: 24Gi, ephemeral-storage: 100Gi}
                limits: {cpu: "2", memory: 24Gi}
    workerGroupSpecs:
      - groupName: solvers
        replicas: 1
        minReplicas: 1
        maxReplicas: 16
        rayStartParams: {}
        template:
          spec:
            containers:
              - name: ray-worker
                image: YOUR-IMAGE
                resources:
                  requests: {cpu: "8", memory: 32Gi, ephemeral-storage: 50Gi}
                  limits: {cpu: "8", memory: 32Gi}
