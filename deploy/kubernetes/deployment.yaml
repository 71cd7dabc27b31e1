apiVersion: apps/v1
kind: Deployment
metadata:
  name: paleopix
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: paleopix}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  template:
    metadata:
      labels: {app.kubernetes.io/name: paleopix}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # they would set variables that start with PALEOPIX_
      terminationGracePeriodSeconds: 980 # DRAIN_SECONDS + BATCH_TIMEOUT_SECONDS + TIMEOUT_SECONDS, and a little
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: paleopix
          image: paleopix:1.1.0 # push the image that you built, and name it here
          ports:
            - {name: http, containerPort: 8000}
          env:
            - {name: PALEOPIX_DRAIN_SECONDS, value: "10"} # time for every proxy to hear that the pod is going
            - {name: PALEOPIX_SPOOL_BUDGET_BYTES, value: 8GiB}
            - name: TOKEN_IN_SECRET
              valueFrom:
                secretKeyRef: {name: paleopix, key: token}
            # Keep the blank. An empty token would mean an open server, whereas a blank one stops start-up.
            - {name: PALEOPIX_API_TOKEN, value: "$(TOKEN_IN_SECRET) "}
          resources:
            requests: {cpu: "1", memory: 1Gi, ephemeral-storage: 4Gi}
            limits: {cpu: "2", memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 30
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 3
            timeoutSeconds: 3
          volumeMounts:
            - {name: uploads, mountPath: /data}
            - {name: spool, mountPath: /spool}
      volumes:
        - name: uploads
          persistentVolumeClaim: {claimName: paleopix-uploads}
        - name: spool
          emptyDir: {sizeLimit: 20Gi}
