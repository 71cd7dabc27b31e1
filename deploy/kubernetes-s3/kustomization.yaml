# Uploads in an S3 bucket, and no shared volume: kubectl apply -k deploy/kubernetes-s3
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../kubernetes]

configMapGenerator:
  - name: paleopix-store
    literals:
      - PALEOPIX_STORE_URL=s3://your-bucket/paleopix
      - AWS_REGION=us-east-1
      # - AWS_ENDPOINT_URL=https://s3.example.com

patches:
  - patch: |
      apiVersion: v1
      kind: PersistentVolumeClaim
      metadata: {name: paleopix-uploads}
      $patch: delete
  - patch: |
      apiVersion: apps/v1
      kind: Deployment
      metadata: {name: paleopix}
      spec:
        template:
          spec:
            containers:
              - name: paleopix
                envFrom:
                  - configMapRef: {name: paleopix-store}
                  - secretRef: {name: paleopix-s3} # remove this where the pod has a role
                volumeMounts:
                  - {mountPath: /data, $patch: delete}
            volumes:
              - {name: uploads, $patch: delete}
