apiVersion: v1
kind: Service
metadata:
  name: paleopix
spec:
  selector: {app.kubernetes.io/name: paleopix}
  ports:
    - {name: http, port: 80, targetPort: http}
