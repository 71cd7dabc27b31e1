# The file system must support flock across nodes, as NFS 4 and CephFS do.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: paleopix-uploads
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests: {storage: 12Gi} # a little over PALEOPIX_MAX_STORE_BYTES
